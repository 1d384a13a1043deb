"""Merging runs of one-qubit gates, and cancelling two-qubit gates that meet their twin."""

from collections import defaultdict
from collections.abc import Iterable

from ..circuit import Gate, Operation, qubits_of
from .one_qubit_gates import merge_run


def simplify(operations: Iterable[Operation]) -> tuple[Operation, ...]:
    """The same circuit up to a global phase. What remains keeps its order."""
    # A slot holds one operation or a run of one-qubit gates, or has been emptied.
    slots: list[Operation | list[Gate]] = []
    slots_on: defaultdict[int, list[int]] = defaultdict(list)

    def open_run(qubit: int) -> list[Gate] | None:
        last = slots[slots_on[qubit][-1]] if slots_on[qubit] else None
        return last if isinstance(last, list) else None

    def close_run(qubit: int) -> None:
        if run := open_run(qubit):
            run[:] = merge_run(run)
            if not run:
                slots_on[qubit].pop()

    def cancels(gate: Gate) -> bool:
        first, second = (slots_on[qubit] for qubit in gate.qubits)
        if not (first and second and first[-1] == second[-1] and _twins(slots[first[-1]], gate)):
            return False
        slots[first.pop()] = []
        second.pop()
        return True

    for operation in operations:
        qubits = qubits_of(operation)
        slot: Operation | list[Gate] = operation
        if isinstance(operation, Gate) and len(qubits) == 1:
            if run := open_run(qubits[0]):
                run.append(operation)
                continue
            slot = [operation]
        else:
            for qubit in qubits:
                close_run(qubit)
            if isinstance(operation, Gate) and cancels(operation):
                continue
        for qubit in qubits:
            slots_on[qubit].append(len(slots))
        slots.append(slot)
    for qubit in list(slots_on):
        close_run(qubit)
    return tuple(each for slot in slots for each in (slot if isinstance(slot, list) else [slot]))


def _twins(earlier: Operation | list[Gate], gate: Gate) -> bool:
    return earlier == gate or (gate.name == "cz" and earlier == Gate("cz", gate.qubits[::-1]))
