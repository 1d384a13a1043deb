"""Taking out of a predicate the gates of `apply` whose angles are known only at run time.

The projector onto g(A) is g P_A g†. No check can be built around a gate with no matrix, so such a
gate goes to the transpiler with the program's own, on each side of a check of A.
"""

from dataclasses import replace

from qasmproq.diagnostics import Span
from qasmproq.mapping.input_angles import undone
from qasmproq.mapping.operations import Fence, FlatProgram, Operation, Visit
from qasmproq.passes.circuit import Call, OwnGate
from qasmproq.passes.local_projection import Projection
from qasmproq.passes.subspace.forms import Factor
from qasmproq.passes.subspace.placement import assembled
from qasmproq.passes.tensor_factoring import peeled
from qasmproq.program.nodes import GateCall, symbols_in
from qasmproq.program.statement_parser import parse_gate
from qasmproq.program.symbols import Scope


def open_calls(
    projections: tuple[Projection, ...], scope: Scope
) -> tuple[list[tuple[GateCall, tuple[int, ...]]], tuple[Projection, ...]]:
    """The calls to undo, outermost first and each with its positions, and what is left to check."""
    if len(projections) != 1:
        return [], projections
    qubits, subspace = projections[0].qubits, projections[0].subspace
    pieces = list(peeled(subspace, tuple(range(subspace.width))))
    if any(isinstance(piece, Call) and isinstance(piece.gate, OwnGate) for piece in pieces):
        return [], projections
    calls = [
        (parse_gate(Span.of_text(piece.gate.label), scope), tuple(qubits[q] for q in piece.qubits))
        for piece in pieces
        if isinstance(piece, Call)
    ]
    if not any(symbols_in(call) for call, _ in calls):
        return [], projections
    inner = assembled(subspace.width, (piece for piece in pieces if isinstance(piece, Factor)))
    return calls, (Projection(qubits, inner),)


def with_calls_around_visits(flat: FlatProgram) -> FlatProgram:
    """Fences keep the first from cancelling against the program's own call."""
    operations: list[Operation] = []
    for visit in flat.operations:
        if isinstance(visit, Visit) and visit.open_calls:
            fence = Fence(visit.qubits, visit.span)
            undoing = (replace(call, pieces=undone(call.pieces)) for call in visit.open_calls)
            operations += [fence, *undoing, visit, *reversed(visit.open_calls), fence]
        else:
            operations.append(visit)
    return replace(flat, operations=operations)
