"""Moving a check's measurements to its end, for hardware that cannot measure mid-circuit."""

from itertools import count

from .circuit import Circuit, Gate, Measure, Operation, qubits_of
from .gates import relabel


def defer_measurements(circuit: Circuit) -> Circuit:
    """The same check with each result left on an aux qubit of its own, all measured last.

    Copying a qubit to a fresh one and reading that later is the same as reading it now. An aux
    qubit needs no copy: it keeps its result, and a fresh one takes over its work.
    """
    fresh = count(circuit.width)
    places = {qubit: qubit for qubit in range(circuit.width)}
    gates: list[Operation] = []
    results: list[Operation] = []
    for operation in circuit.operations:
        for qubit in qubits_of(operation):
            if qubit not in places:
                places[qubit] = next(fresh)
        if not isinstance(operation, Measure):
            gates += relabel([operation], places)
        elif operation.qubit >= circuit.width:
            results.append(Measure(places.pop(operation.qubit)))
        else:
            copy = next(fresh)
            gates.append(Gate("cx", (operation.qubit, copy)))
            results.append(Measure(copy))
    return Circuit(circuit.width, next(fresh) - circuit.width, (*gates, *results))


def gates_and_readings(circuit: Circuit) -> tuple[tuple[Operation, ...], tuple[Operation, ...]]:
    """The two parts of a circuit that ends with all its measurements."""
    end = sum(not isinstance(operation, Measure) for operation in circuit.operations)
    return circuit.operations[:end], circuit.operations[end:]
