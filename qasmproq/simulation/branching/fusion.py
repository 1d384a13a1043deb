"""Grouping gates on a few qubits, so that each group takes one pass over a state."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence, Set
from functools import lru_cache
from typing import NamedTuple

from qasmproq.passes.circuit import Gate as CheckGate
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.gates import target_matrix
from qasmproq.program.steps import Step, unitary_of
from qasmproq.simulation.dynamic_circuit import Gate

# Up to here, multiplying by the group's matrix costs about as much as moving the amplitudes.
MOST_FUSED_QUBITS = 5


class Fused(NamedTuple):
    """`gates` are on positions in `qubits`. Only a single gate can be on too many to multiply."""

    qubits: tuple[int, ...]
    gates: tuple[Gate, ...]


def fused(gates: Sequence[Gate], live: Set[int]) -> Iterator[Fused]:
    """A qubit that is not `live` doubles the state, so none is brought in just to fill a group."""
    queues: dict[int, deque[int]] = defaultdict(deque)
    for index, gate in enumerate(gates):
        for qubit in gate.qubits:
            queues[qubit].append(index)
    ready: set[int] = set()
    positions: dict[int, int] = {}

    def release(qubits: Sequence[int]) -> None:
        for index in [queues[qubit][0] for qubit in qubits if queues[qubit]]:
            if all(queues[qubit][0] == index for qubit in gates[index].qubits):
                ready.add(index)

    def offers() -> Iterator[tuple[int, int]]:
        earliest = min(ready, default=None)
        for index in ready:
            qubits = gates[index].qubits
            added = [qubit for qubit in qubits if qubit not in positions]
            is_welcome = len(added) < len(qubits) or all(qubit in live for qubit in added)
            if is_welcome or index == earliest:
                yield len(added), index

    release(list(queues))
    while ready:
        group, index = [], min(ready)
        positions.clear()
        while True:
            ready.remove(index)
            gate = gates[index]
            places = tuple(positions.setdefault(qubit, len(positions)) for qubit in gate.qubits)
            group.append(Gate(gate.name, gate.angles, places))
            for qubit in gate.qubits:
                queues[qubit].popleft()
            release(gate.qubits)
            added, index = min(offers(), default=(0, -1))
            if index < 0 or len(positions) + added > MOST_FUSED_QUBITS:
                break
        yield Fused(tuple(positions), tuple(group))


@lru_cache(maxsize=4096)
def matrix_of(gates: tuple[Gate, ...], width: int) -> Matrix:
    return unitary_of([step_of(gate) for gate in gates], width)


def step_of(gate: Gate) -> Step:
    *controls, target = gate.qubits
    match gate.name:
        case "x" | "y" | "z" | "h" as name:
            plain = CheckGate(name, (target,))
        case other:
            angles = (0, 0, *gate.angles) if other == "p" else gate.angles
            plain = CheckGate("u3", (target,), angles)
    return Step(gate.name, target_matrix(plain), (target,), tuple((c, 1) for c in controls))
