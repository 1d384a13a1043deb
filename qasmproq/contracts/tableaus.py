"""Deciding an obligation on stabilizer tableaus, where nothing is left to chance."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import stim

from qasmproq.contracts.obligation import ROUNDING_ERROR, Breach, Experiment, Obligation
from qasmproq.inference.stabilizer_state import NotClifford, StabilizerState, clifford_of
from qasmproq.localisation.claims import Claim, expectation_of
from qasmproq.localisation.effort import STEP, Effort
from qasmproq.passes.subspace.forms import Factor, Stabilizer
from qasmproq.program.steps import Step

_LETTERS = {"+Z": "0", "-Z": "1", "+X": "+", "-X": "-", "+Y": "r", "-Y": "l"}
_MOST_GENERATORS = 12


class TableauJudge:
    """Raises `NotClifford` unless the gates are Clifford gates and the predicates stabilizers.

    The inputs that the contract speaks of are what `_encoder` makes of |0> on its first `_fixed`
    qubits, with any state on the rest.
    """

    def __init__(self, obligation: Obligation, effort: Effort) -> None:
        self._obligation, self._effort, self._width = obligation, effort, obligation.width
        claims = obligation.claims
        applied = (step for claim in claims for steps in claim.gates.values() for step in steps)
        if sum(clifford_of(s)[2] for s in (*obligation.steps, *applied)) > ROUNDING_ERROR / 2:
            raise NotClifford
        before, self._after = (self._generators(c) for c in claims) if claims else ([], [])
        self._fixed = len(before)
        self._encoder = _encoder(before) if before else stim.Tableau(self._width)
        self._undone = self._run(self._encoder, obligation.steps).current_inverse_tableau()

    def holds(self) -> bool:
        return self._letters is None

    def breach(self) -> Breach:
        """Of an obligation that does not hold."""
        assert self._letters is not None
        preparing = stim.TableauSimulator()
        preparing.set_num_qubits(self._width)
        for qubit, letter in self._letters.items():
            (preparing.h if letter == "+" else preparing.x)(qubit)
        start = preparing.current_inverse_tableau().inverse().then(self._encoder)
        found = self._run(start, self._obligation.gate)
        wanted = None if self._obligation.claims else self._run(start, self._obligation.reference)
        generators = wanted.canonical_stabilizers() if wanted else self._after
        undone = found.current_inverse_tableau()
        wrong = [(g, mean) for g in generators if (mean := expectation_of(g, undone)) < 1]
        wrong.sort(key=lambda pair: pair[0].weight)
        error = math.sqrt((1 - min(mean for _, mean in wrong)) / 2)
        expected = wanted and _spelt(wanted, [generator for generator, _ in wrong])
        opposite = [-generator for generator, mean in wrong if mean < 0]
        return Breach(_spelt(self._run(start, ()), ()), _spelt(found, opposite), expected, error)

    def experiment(self) -> Experiment:
        """Each free qubit is entangled with a twin, so that one state stands for all."""
        free = range(self._fixed, self._width)
        start, width = StabilizerState(), self._width + len(free)
        for qubit in range(width):
            start.slot(qubit)
        pairs = list(zip(free, range(self._width, width), strict=True))
        for qubit, twin in pairs:
            start.simulator.h(qubit)
            start.simulator.cx(qubit, twin)
        if not self._obligation.claims:
            unchanged = [Factor(pair, Stabilizer(2, ("+XX", "+ZZ"))) for pair in pairs]
            return Experiment(start, width, Claim(unchanged, {}))
        start.simulator.do_tableau(self._encoder, range(self._width))
        return Experiment(start, width, self._obligation.claims[1])

    @cached_property
    def _letters(self) -> dict[int, str] | None:
        """A product state that breaks the contract once it is encoded. Other qubits are 0."""
        for pulled, wanted in self._demands():
            if pulled == wanted:
                continue
            base = dict.fromkeys(wanted.pauli_indices("X"), "+")
            rest = pulled * wanted
            if rest.sign != 1 or rest.pauli_indices("XY"):
                return base
            if free := [qubit for qubit in rest.pauli_indices() if qubit >= self._fixed]:
                return base | {free[-1]: "1"}
        return None

    def _demands(self) -> Iterator[tuple[stim.PauliString, stim.PauliString]]:
        """Pauli strings pulled back to before the encoder, each with what it should be there.

        Those that basis states can test come first.
        """
        undone, nothing = self._undone, stim.PauliString(self._width)
        if self._obligation.claims:
            yield from ((undone(generator), nothing) for generator in self._after)
            return
        same = stim.Tableau(self._width)
        yield from ((undone.z_output(q), same.z_output(q)) for q in range(self._width))
        yield from ((undone.x_output(q), same.x_output(q)) for q in range(self._width))

    def _generators(self, claim: Claim) -> list[stim.PauliString]:
        self._effort.spend(self._width * (STEP + sum(map(len, claim.gates.values()))))
        return list(claim.generators(range(self._width), self._width))

    def _run(self, start: stim.Tableau, steps: Sequence[Step]) -> stim.TableauSimulator:
        self._effort.spend((len(steps) + self._width) * 2 * STEP)
        simulator = stim.TableauSimulator()
        simulator.set_inverse_tableau(start.inverse())
        for tableau, qubits, _ in map(clifford_of, steps):
            if qubits:
                simulator.do_tableau(tableau, qubits)
        return simulator


def _encoder(generators: Sequence[stim.PauliString]) -> stim.Tableau:
    return stim.Tableau.from_stabilizers(generators, allow_underconstrained=True)


def _spelt(state: stim.TableauSimulator, telling: Sequence[stim.PauliString]) -> str:
    """As a ket if it is a product, and else by its stabilizers, those that are `telling` first."""
    letters = [_LETTERS.get(str(state.peek_bloch(qubit))) for qubit in range(state.num_qubits)]
    if all(letters):
        return f"|{''.join(filter(None, letters))}>"
    texts = list(dict.fromkeys(map(str, (*telling, *state.canonical_stabilizers()))))
    more = ", ..." * (len(texts) > _MOST_GENERATORS)
    return f"stabilizers({', '.join(texts[:_MOST_GENERATORS])}{more})"
