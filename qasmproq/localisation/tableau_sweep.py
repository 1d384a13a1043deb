"""The sweep for Clifford programs, whose probes are random products of the asserted stabilizers.

A gate leaves alone every stabilizer that is the identity on its qubits. So a repair must touch
each one that is violated, and that rules out nearly every place without trying a gate.
"""

import math
import random
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import permutations, product

import numpy as np
import stim

from qasmproq.inference.stabilizer_state import NotClifford, StabilizerState, clifford_of
from qasmproq.localisation.claims import expectation_of
from qasmproq.localisation.effort import STATEMENT, STEP, Effort
from qasmproq.localisation.recording import Collapse, Visit
from qasmproq.localisation.sweep import Insertion, Kind, Sweep
from qasmproq.localisation.tape import Tape
from qasmproq.passes.circuit import Matrix
from qasmproq.program.steps import Step, inverse

# A wrong state gets past each probe at most half of the time. All fit in the bits of a word.
_PROBES, _PROBES_FOR_EARLIER, _MOST_PROBES = 32, 16, 64
# Where any qubit might serve as a partner, so many of the nearest are tried.
_NEIGHBOURS = 8
_WIDEST_GROUP = 4
RIGHT_ANGLES = (math.pi / 2, -math.pi / 2, math.pi)

# A Pauli string without its sign, in the numbers of stim, and the signed image of each.
Letters = tuple[int, ...]
Images = dict[Letters, tuple[complex, Letters]]


class TableauSweep(Sweep[StabilizerState]):
    """The first `_violated` probes generate what is violated, and the state satisfies the rest.

    Bit i of `_masks[0, q]` is set if probe i has an X part on qubit q, and likewise Z in row 1.
    """

    is_continuous = False

    def __init__(self, tape: Tape, effort: Effort) -> None:
        self._width, self._random = len(tape.wires), random.Random(0)
        start = tape.start or StabilizerState()
        for qubit in range(self._width):
            start.slot(qubit)
        super().__init__(tape, start, effort, 0.5)
        last = tape.entries[-1]
        assert isinstance(last, Visit)
        self._probes = self._products(last, _PROBES)
        self._gates: dict[tuple[Kind, ...], list[tuple[Insertion, Images]]] = {}
        self._sort_probes()

    @property
    def cost_of_step(self) -> float:
        return STEP

    def project(self, state: StabilizerState, entry: Collapse | Visit) -> None:
        if isinstance(entry, Visit):
            entry.claim.tried_on_tableau(state)
        elif not state.simulator.peek_z(entry.qubit):
            state.simulator.postselect_z(entry.qubit, desired_value=bool(entry.bit))

    def pull_back(self, entry: Step | Collapse | Visit) -> None:
        if isinstance(entry, Step) and entry.qubits:
            tableau, qubits, _ = clifford_of(*inverse([entry]))
            self.effort.spend(2 * len(self._probes))
            self._probes = [probe.after(tableau, qubits) for probe in self._probes]
            self._mask(qubits)
        elif isinstance(entry, Collapse) and entry.probability < 1:
            # After the measurement, a probe is the same with or without the Z that was measured.
            result = stim.PauliString(self._width) * (-1 if entry.bit else 1)
            result[entry.qubit] = "Z"
            undone = self.state.simulator.current_inverse_tableau()
            self._probes = [
                probe * result if expectation_of(probe * result, undone) else probe
                for probe in self._probes
                if probe.commutes(result)
            ]
            self._sort_probes()
        elif isinstance(entry, Visit) and not entry.failure and len(self._probes) < _MOST_PROBES:
            self._probes = [*self._probes, *self._products(entry, _PROBES_FOR_EARLIER)]
            del self._probes[_MOST_PROBES:]
            self._mask(range(self._width))

    def seen(self, state: StabilizerState) -> Matrix:
        self.effort.spend(self._width / 2)
        undone = state.simulator.current_inverse_tableau()
        is_violated = any(expectation_of(probe, undone) < 1 for probe in self._probes)
        return np.array([is_violated], dtype=np.complex128)

    def partners(self, qubits: Collection[int]) -> Sequence[int] | None:
        self.effort.spend(STATEMENT)
        if len(qubits) > _WIDEST_GROUP:
            return []
        span = self._span(qubits)
        missing = [1 << bit for bit in range(self._violated) if 1 << bit not in span]
        if not missing:
            near = (q + way * far for far in range(_NEIGHBOURS) for q in qubits for way in (1, -1))
            others = dict.fromkeys(q for q in near if 0 <= q < self._width and q not in qubits)
            return list(dict.fromkeys([*list(others)[:_NEIGHBOURS], *self._culprits(qubits)]))
        x, z = self._masks
        wanted = np.array([missing[0] ^ member for member in span], dtype=np.uint64)
        matches = (np.array([x, z, x ^ z])[..., None] == wanted).any(axis=(0, 2))
        partners = [
            int(qubit)
            for qubit in np.flatnonzero(matches)[:_MOST_PROBES]
            if self._span([*qubits, qubit]).issuperset(missing)
        ]
        return partners or None

    def insertions(self, groups: Iterable[tuple[int, ...]], kinds: Sequence[Kind]) -> None:
        """A gate is a repair if it pulls each probe back to a stabilizer of the state."""
        for group in (group for group in groups if self.promise(group) == 1):
            self.effort.spend(2 * STATEMENT + self._width / 2)
            parts = [tuple(probe[qubit] for qubit in group) for probe in self._probes]
            undone = self.state.simulator.current_inverse_tableau()
            holds = cache(partial(self._holds_with, undone, group))
            for gate, images in self._cliffords(kinds):
                if all(holds(index, *images[part]) for index, part in enumerate(parts)):
                    qubits = tuple(group[place] for place in gate.qubits)
                    self._found.append(gate._replace(position=self.position, qubits=qubits))

    def promise(self, qubits: Sequence[int]) -> float:
        self.effort.spend(STEP * len(qubits))
        within = [member for member in self._span(qubits) if not member >> self._violated]
        return math.log2(len(within)) / self._violated if self._violated else 0.0

    def _culprits(self, beside: Collection[int]) -> list[int]:
        """A few other qubits on which a Pauli gate would disturb only what is violated."""
        x, z = self._masks
        masks = np.array([x, z, x ^ z])
        found = np.flatnonzero(((masks > 0) & (masks < 1 << self._violated)).any(axis=0))
        return [qubit for qubit in found.tolist() if qubit not in beside][:_NEIGHBOURS]

    def _holds_with(
        self, undone: stim.Tableau, group: Sequence[int], index: int, sign: complex, part: Letters
    ) -> bool:
        """Whether a probe holds once it has `part` on the qubits of `group`."""
        probe = self._probes[index] * sign
        for qubit, letter in zip(group, part, strict=True):
            probe[qubit] = letter
        return expectation_of(probe, undone) == 1

    def _cliffords(self, kinds: Sequence[Kind]) -> list[tuple[Insertion, Images]]:
        """Each Clifford gate of these kinds, on the first qubits in any order."""
        if (key := tuple(kinds)) not in self._gates:
            self._gates[key] = []
            for kind in kinds:
                angles = RIGHT_ANGLES if kind.turns else [None]
                for order, angle in product(permutations(range(kind.width)), angles):
                    with suppress(NotClifford):
                        images = _images(self.tape.steps_of(kind.call, order, angle), kind.width)
                        self._gates[key].append((Insertion(0, kind, order, angle), images))
        return self._gates[key]

    def _span(self, qubits: Iterable[int]) -> set[int]:
        span = {0}
        for mask in self._masks[:, list(qubits)].ravel().tolist():
            span |= {member ^ mask for member in span}
        return span

    def _products(self, visit: Visit, count: int) -> list[stim.PauliString]:
        generators = list(visit.claim.generators(range(self._width), self._width))
        self.effort.spend(len(generators) * (STEP + count))
        if len(generators) <= count:
            return generators
        products = [stim.PauliString(self._width) for _ in range(count)]
        for probe in products:
            for generator in generators:
                if self._random.getrandbits(1):
                    probe *= generator
        return products

    def _sort_probes(self) -> None:
        """Gaussian elimination on what keeps each probe from being a stabilizer of the state."""
        self.effort.spend(len(self._probes) * (STEP + self._width / 4))
        undone = self.state.simulator.current_inverse_tableau()
        pivots: dict[int, tuple[stim.PauliString, stim.PauliString]] = {}
        satisfied = []
        for probe in self._probes:
            pair = probe, undone(probe)
            while (pivot := _obstacle(pair[1])) in pivots:
                pair = pair[0] * pivots[pivot][0], pair[1] * pivots[pivot][1]
            if pivot:
                pivots[pivot] = pair
            else:
                satisfied.append(pair[0])
        self._violated = len(pivots)
        self._probes = [*(probe for probe, _ in pivots.values()), *satisfied]
        self._masks = np.zeros((2, self._width), dtype=np.uint64)
        for bit, probe in enumerate(self._probes):
            self._masks |= np.array(probe.to_numpy(), dtype=np.uint64) << np.uint64(bit)

    def _mask(self, qubits: Iterable[int]) -> None:
        for qubit in qubits:
            letters = [probe[qubit] for probe in self._probes]
            # stim numbers I, X, Y and Z from 0.
            for row, holders in enumerate(((1, 2), (2, 3))):
                bits = (1 << bit for bit, letter in enumerate(letters) if letter in holders)
                self._masks[row, qubit] = sum(bits)


def _images(steps: Sequence[Step], width: int) -> Images:
    """What each Pauli string becomes when it is pulled back through `steps`."""
    gates = [clifford_of(step) for step in inverse(steps) if step.qubits]
    images = {}
    for pauli in stim.PauliString.iter_all(width):
        image = pauli
        for tableau, qubits, _ in gates:
            image = image.after(tableau, qubits)
        images[tuple(pauli)] = image.sign, tuple(image)
    return images


def _obstacle(pauli: stim.PauliString) -> int:
    """0 if it stabilizes |0...0>. Else -1 for a wrong sign, or its last X counted from 1."""
    flips = int.from_bytes(pauli.to_numpy(bit_packed=True)[0].tobytes(), "little")
    return flips.bit_length() or -int(pauli.sign != 1)
