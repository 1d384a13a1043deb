"""Taking all the shots through a schedule together, and apart where their outcomes differ."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from qasmproq.flow.loop_length import MAX_ROUNDS
from qasmproq.simulation.branching.bundle import Bundle
from qasmproq.simulation.branching.fusion import Fused
from qasmproq.simulation.branching.schedule import Collapse, Copy, Repeat, Schedule, Skip
from qasmproq.simulation.dynamic_circuit import NEVER, Clear, Read, Store

# Branches move together up to this many bytes, which stay in the cache.
_LARGEST_BUNDLE = 1 << 20


class ShotTree:
    """Where branches do not fit together, the part with fewer shots is finished first.

    Then what waits has at least half of the shots, so only log2(shots) bundles wait at a time.
    """

    def __init__(self, schedule: Schedule, shots: int, seed: int | None) -> None:
        self._operations, self._rng = schedule.operations, np.random.default_rng(seed)
        self._trunk = Bundle.at_start(shots, schedule.bits, schedule.qubits, schedule.loops)
        self._position = 0

    def follow_trunk(self) -> int:
        """Runs up to and with the first outcome that is in doubt, and returns its position.

        That does not depend on any draw, so giving up because of it biases no other sample.
        """
        while (position := self._position) < len(self._operations):
            if isinstance(operation := self._operations[position], Collapse):
                self._position += 1
                if (
                    self._trunk.collapse(operation.qubits, self._rng) > NEVER
                    or len(self._trunk) > 1
                ):
                    break
            else:
                ((self._position, self._trunk),) = self._moved(position, self._trunk)
        return position

    def batches(self, returned: Sequence[int]) -> Iterator[Counter[str]]:
        """A shot is the digits of the bits in `returned`."""
        for bundle in self._finished(self._position, self._trunk):
            counts: Counter[str] = Counter()
            digits = bundle.bits[:, returned].astype(np.uint8) + ord("0")
            for row, shots in zip(digits, bundle.shots.tolist(), strict=True):
                counts[row.tobytes().decode()] += shots
            yield counts

    def _finished(self, position: int, bundle: Bundle) -> Iterator[Bundle]:
        """The bundle that is furthest behind moves first, so that the others can rejoin it."""
        waiting = {position: bundle}
        while (position := min(waiting)) < len(self._operations):
            bundle, operation = waiting.pop(position), self._operations[position]
            qubits = operation.qubits if isinstance(operation, Fused) else ()
            while len(bundle) > 1 and bundle.size_with(qubits) > _LARGEST_BUNDLE:
                ranks = bundle.shots.argsort(kind="stable").argsort()
                yield from self._finished(position, bundle.split_off(ranks < len(bundle) // 2))
            for target, part in self._moved(position, bundle):
                if (other := waiting.get(target)) is None:
                    waiting[target] = part
                elif part.size_with(other.axes) + other.size_with(part.axes) <= _LARGEST_BUNDLE:
                    waiting[target] = other.joined(part)
                else:
                    fewer, waiting[target] = sorted((part, other), key=lambda b: b.shots.sum())
                    yield from self._finished(target, fewer)
        yield waiting[position]

    def _moved(self, position: int, bundle: Bundle) -> list[tuple[int, Bundle]]:
        """The parts of the bundle after one operation, each with the position of its next."""
        match operation := self._operations[position]:
            case Fused():
                bundle.apply(operation)
            case Collapse(qubits):
                bundle.collapse(qubits, self._rng)
            case Read(qubit, bit):
                bundle.bits[:, bit] = bundle.levels[:, qubit]
            case Clear(qubit):
                bundle.levels[:, qubit] = False
            case Copy(qubit, target):
                bundle.levels[:, target] = bundle.levels[:, qubit]
            case Store(bit, formula):
                bundle.bits[:, bit] = bundle.holds(formula)
            case Skip(unless, target):
                if not (staying := bundle.holds(unless)).any():
                    return [(target, bundle)]
                if not staying.all():
                    return [(target, bundle.split_off(~staying)), (position + 1, bundle)]
            case Repeat(target, number, overrun):
                bundle.rounds[:, number] += 1
                bundle.bits[:, overrun] = bundle.rounds[:, number] >= MAX_ROUNDS
                return [(target, bundle)]
        return [(position + 1, bundle)]
