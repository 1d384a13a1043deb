"""Laying a finished plan out as one circuit."""

from .circuit import Circuit, Measure, Operation, aux_count, qubits_of
from .decomposition.peephole import simplify
from .gates import inverse, relabel
from .instructions import as_operations
from .plan import Part, Plan


def assemble(plan: Plan) -> Circuit:
    """All rotations, then all tests, then the way back, so a qubit read as 0 stays free to lend."""
    width = plan.predicate.width
    spare = _borrowed_qubit(plan.parts[0]) if plan.spare == "borrowed" else width
    rotations: list[Operation] = list(plan.entry)
    tests: list[Operation] = []
    for part in plan.parts:
        rotation, test = rotation_and_test(part)
        spares = range(spare, spare + aux_count(test, part.factor.form.width))
        places = (*part.factor.qubits, *spares)
        rotations += relabel(rotation, places)
        tests += relabel(test, places)
    return Circuit(width, aux_count(tests, width), (*rotations, *tests, *inverse(rotations)))


def rotation_and_test(part: Part) -> tuple[tuple[Operation, ...], tuple[Operation, ...]]:
    """The part as a single stage whose rotation leaves the spare qubit alone."""
    stages = [(as_operations(stage.rotation), as_operations(stage.test)) for stage in part.stages]
    spare = part.factor.form.width
    if len(stages) == 1 and all(spare not in qubits_of(gate) for gate in stages[0][0]):
        return stages[0]
    return (), simplify(
        operation for rotation, test in stages for operation in rotation + test + inverse(rotation)
    )


def _borrowed_qubit(lender: Part) -> int:
    (stage,) = lender.stages
    last = stage.test[-1]
    assert isinstance(last, Measure), "only a qubit just read is known to be 0"
    return lender.factor.qubits[last.qubit]
