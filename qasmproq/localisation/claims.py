"""What an assertion says of a state at one visit, as a projector or as stabilizers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import stim

from qasmproq.inference.stabilizer_state import NotClifford, StabilizerState, clifford_of
from qasmproq.passes.circuit import Matrix, ProgramGate
from qasmproq.passes.subspace.forms import Complement, Factor, Image
from qasmproq.passes.subspace.paulis import generators_of
from qasmproq.passes.subspace.placement import placed
from qasmproq.program.steps import Step
from qasmproq.simulation.exact.form_projection import onto, projected
from qasmproq.simulation.interpreter.dense_state import IMPOSSIBLE, DenseState

# A state that loses less than this to a projection is left as it is, with no new axes.
_ROUNDING = 1e-20


@dataclass(frozen=True)
class Claim:
    """The state passes each of `factors` in turn. `gates` has the steps of their `Image` forms.

    It `is_lost` if the bits that are measured already break the assertion, whatever the state.
    """

    factors: Sequence[Factor]
    gates: Mapping[str, Sequence[Step]]
    is_lost: bool = False

    @property
    def qubits(self) -> set[int]:
        return {qubit for factor in self.factors for qubit in factor.qubits}

    def projected(self, tensor: Matrix, factors: Sequence[Factor] | None = None) -> Matrix:
        """The part that passes, of an array with a leading axis for each qubit."""
        return projected(tensor, self.factors if factors is None else factors, self._steps_of)

    def tried_on_vector(self, state: DenseState) -> tuple[float, DenseState | None]:
        """The probability of failing, and the state after a pass."""
        failure = 0.0
        for factor in self.factors:
            rows = state.amplitudes(factor.qubits)
            kept = onto(factor.form, rows, self._steps_of)
            if (lost := float(np.linalg.norm(rows - kept)) ** 2) < _ROUNDING:
                continue
            if (norm := float(np.linalg.norm(kept))) ** 2 < IMPOSSIBLE:
                return 1.0, None
            failure += (1 - failure) * lost
            axes = [*factor.qubits, *(axis for axis in state.axes if axis not in factor.qubits)]
            tensor = (kept / norm).reshape((2,) * len(axes)).transpose(np.argsort(axes))
            state = DenseState(state.ones.difference(axes), sorted(axes), tensor.copy())
        return failure, state

    def tried_on_tableau(self, state: StabilizerState) -> tuple[float, StabilizerState | None]:
        slots = {qubit: state.slot(qubit) for qubit in sorted(self.qubits)}
        passing, undone = 1.0, state.simulator.current_inverse_tableau()
        for generator in self.generators(slots, len(undone)):
            if not (expectation := expectation_of(generator, undone)):
                passing /= 2
                state.simulator.postselect_observable(generator)
                undone = state.simulator.current_inverse_tableau()
            elif expectation < 0:
                return 1.0, None
        return 1 - passing, state

    def generators(
        self, slots: Mapping[int, int] | range, width: int, factors: Sequence[Factor] | None = None
    ) -> Iterator[stim.PauliString]:
        """With qubit q at `slots[q]`. Raises `NotClifford` if the claim has none."""
        for factor in self.factors if factors is None else factors:
            places, form = [slots[qubit] for qubit in factor.qubits], factor.form
            if isinstance(form, Image):
                gates = [clifford_of(step.moved(places)) for step in self.gates[form.gate.label]]
                for generator in self.generators(slots, width, placed(form.inner, factor.qubits)):
                    for tableau, targets, _ in filter(lambda gate: gate[1], gates):
                        generator = generator.after(tableau, targets)
                    yield generator
            elif (texts := generators_of([Factor(tuple(places), form)], width)) is None:
                raise NotClifford
            else:
                yield from map(stim.PauliString, texts)

    def _steps_of(self, gate: ProgramGate) -> Sequence[Step]:
        return self.gates[gate.label]


def images_in(factors: Sequence[Factor]) -> Iterator[Image]:
    for form in (factor.form for factor in factors):
        if isinstance(form, Image):
            yield form
        if isinstance(form, Image | Complement):
            yield from images_in(form.inner.factors)


def expectation_of(pauli: stim.PauliString, undone: stim.Tableau) -> int:
    """In the state that `undone` takes to |0...0>."""
    at_start = undone(pauli)
    return 0 if at_start.to_numpy(bit_packed=True)[0].any() else int(at_start.sign.real)
