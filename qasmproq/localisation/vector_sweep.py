"""The sweep on state vectors.

For a Gaussian vector g and the projector Q on what fails, |<Qg|state>|² is on average the failure
probability, and is zero only for a state that passes. So the rank of the predicate is no matter.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from qasmproq.localisation.effort import STATEMENT, Effort, pass_over
from qasmproq.localisation.recording import Collapse, Visit
from qasmproq.localisation.sweep import Insertion, Kind, Sweep
from qasmproq.localisation.tape import Tape
from qasmproq.passes.circuit import Matrix
from qasmproq.program.steps import Step, inverse, unitary_of
from qasmproq.simulation.exact.checking import SMALLEST_FAILURE
from qasmproq.simulation.interpreter.dense_state import DenseState

# Two tell a zero from chance. An `eps` asks for an estimate of the probability, which takes more.
_PROBES, _PROBES_FOR_EPS = 2, 6
# The estimate may be this many times too high.
_SLACK = 3
# A standard gate's matrix is a sum of these powers of exp(iθ/2).
_HARMONICS = np.arange(-2, 3)
_GRID = np.linspace(-2 * math.pi, 2 * math.pi, 32, endpoint=False)
_NEWTON_STEPS = 5
_BATCH = 256


class VectorSweep(Sweep[DenseState]):
    """`eps` is the assertion's tolerance. The state is not normalised after a projection."""

    def __init__(self, tape: Tape, effort: Effort, eps: float) -> None:
        width = len(tape.wires)
        self._shape, self._random = (2,) * width, np.random.default_rng(0)
        self._cost = pass_over(16 << width)
        start = np.zeros(self._shape, dtype=np.complex128)
        start.flat[0] = 1
        super().__init__(tape, tape.start or self._state(start), effort, 0)
        last, final = tape.entries[-1], self.state.tensor
        assert isinstance(last, Visit)
        self._weight = float(np.linalg.norm(final)) ** 2
        self.threshold = _SLACK * (eps + SMALLEST_FAILURE) * self._weight
        self._probes = np.zeros((_PROBES_FOR_EPS if eps else _PROBES, *self._shape), np.complex128)
        self._add_probes(last)
        is_lost = last.failure > 1 - SMALLEST_FAILURE
        passing = last.claim.projected(self._gaussian() if is_lost else final)
        self._passing = np.array(passing / (np.linalg.norm(passing) or 1), order="C")
        self._pulled = [*map(self._state, (*self._probes, self._passing))]
        self._waiting: dict[tuple[Kind, ...], list[tuple[int, tuple[int, ...], Matrix]]] = (
            defaultdict(list)
        )
        self._unitaries: dict[Kind, Matrix] = {}

    @property
    def cost_of_step(self) -> float:
        return self._cost

    def project(self, state: DenseState, entry: Collapse | Visit) -> None:
        if isinstance(entry, Visit):
            state.tensor[...] = entry.claim.projected(state.tensor)
        else:
            state.tensor[(slice(None),) * entry.qubit + (1 - entry.bit,)] = 0

    def pull_back(self, entry: Step | Collapse | Visit) -> None:
        for vector in self._pulled:
            if isinstance(entry, Step):
                vector.apply(*inverse([entry]))
            else:
                self.project(vector, entry)
        if isinstance(entry, Visit) and entry.failure < SMALLEST_FAILURE**2:
            self._add_probes(entry)

    def seen(self, state: DenseState) -> Matrix:
        return np.array([np.vdot(probe, state.tensor) for probe in self._probes])

    def partners(self, qubits: Collection[int]) -> Sequence[int]:
        return [qubit for qubit in range(len(self._shape)) if qubit not in qubits]

    def insertions(self, groups: Iterable[tuple[int, ...]], kinds: Sequence[Kind]) -> None:
        waiting = self._waiting[key := tuple(kinds)]
        for group in groups:
            self.effort.spend(STATEMENT / 2 + 3 * self._cost)
            waiting.append((self.position, group, self._environment(self._probes, group)))
        if len(waiting) >= _BATCH:
            self._try_waiting(key)

    def inserted(self) -> list[Insertion]:
        for kinds in list(self._waiting):
            self._try_waiting(kinds)
        return self._found

    def promise(self, qubits: Sequence[int]) -> float:
        self.effort.spend(STATEMENT + 3 * self._cost)
        overlap = np.linalg.norm(self._environment(self._passing[None], qubits)[0], "nuc")
        return float(overlap) ** 2 / self._weight

    def _environment(self, vectors: Matrix, qubits: Sequence[int]) -> Matrix:
        """For each vector v, the E with <v|G|state> = Σ E[i, j] G[i, j] for any G on `qubits`."""
        order = [*qubits, *(axis for axis in range(len(self._shape)) if axis not in qubits)]
        rows = self.state.tensor.transpose(order).reshape(1 << len(qubits), -1)
        moved = vectors.transpose(0, *(axis + 1 for axis in order)).reshape(-1, rows.shape[1])
        return np.asarray((moved @ rows.conj().T).conj().reshape(-1, len(rows), len(rows)))

    def _try_waiting(self, kinds: tuple[Kind, ...]) -> None:
        """Each gate takes too little arithmetic to be worth a call of its own."""
        if not (waiting := self._waiting.pop(kinds)):
            return
        environments = np.array([each.reshape(len(each), -1) for _, _, each in waiting])
        for kind in kinds:
            orders = permutations(range(kind.width))
            for order, unitary in zip(orders, self._matrices(kind), strict=True):
                terms = environments @ unitary
                angles, misses = _best_angles(terms) if kind.turns else (None, _size(terms[..., 0]))
                for index in np.flatnonzero(misses < self.threshold):
                    position, group, _ = waiting[index]
                    angle = None if angles is None else float(angles[index])
                    qubits = tuple(group[place] for place in order)
                    self._found.append(Insertion(position, kind, qubits, angle))

    def _matrices(self, kind: Kind) -> Matrix:
        """For each order of its qubits, the gate's flat matrix, or one for each harmonic."""
        if kind not in self._unitaries:
            harmonics = _HARMONICS if kind.turns else np.zeros(1)
            angles = 4 * math.pi * np.arange(len(harmonics)) / len(harmonics)
            samples = [
                [
                    unitary_of(self.tape.steps_of(kind.call, order, angle), kind.width).ravel()
                    for angle in (angles.tolist() if kind.turns else [None])
                ]
                for order in permutations(range(kind.width))
            ]
            fourier = np.exp(-0.5j * np.outer(angles, harmonics)) / len(harmonics)
            self._unitaries[kind] = np.array(samples).transpose(0, 2, 1) @ fourier
        return self._unitaries[kind]

    def _add_probes(self, visit: Visit) -> None:
        for probe in self._probes:
            self.effort.spend(len(self._shape) * 4 * self._cost)
            vector = self._gaussian() / math.sqrt(len(self._probes))
            probe += vector - visit.claim.projected(vector)

    def _gaussian(self) -> Matrix:
        pairs = self._random.normal(scale=math.sqrt(0.5), size=(*self._shape, 2))
        return pairs.view(np.complex128)[..., 0]

    def _state(self, tensor: Matrix) -> DenseState:
        return replace(DenseState(), axes=list(range(len(self._shape))), tensor=tensor)


def _size(residuals: Matrix) -> Matrix:
    return np.asarray((np.abs(residuals) ** 2).sum(axis=1))


def _best_angles(terms: Matrix) -> tuple[Matrix, Matrix]:
    """For each row of probes and harmonics, the angle of the least residual, and its size."""
    angles = _GRID[_size(terms @ np.exp(0.5j * np.outer(_HARMONICS, _GRID))).argmin(axis=1)]
    for step in range(_NEWTON_STEPS + 1):
        turned = terms * np.exp(0.5j * np.outer(angles, _HARMONICS))[:, None]
        residuals, slopes = turned.sum(axis=2), turned @ (0.5j * _HARMONICS)
        if step < _NEWTON_STEPS:
            pull = (slopes.conj() * residuals).real.sum(axis=1)
            angles = angles - np.clip(pull / (_size(slopes) + SMALLEST_FAILURE**2), -0.5, 0.5)
    return angles, _size(residuals)
