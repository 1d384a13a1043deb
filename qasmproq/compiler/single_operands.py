"""Writing statements out qubit by qubit, for Braket's devices.

They take no range, set or negative index. A whole register is written out too, so that aux qubits
and flags can join it without changing what the program means.
"""

from collections.abc import Iterator

from qasmproq.diagnostics import ProqError, Span
from qasmproq.program.bodies import Place
from qasmproq.program.effects import effects
from qasmproq.program.evaluation import wires
from qasmproq.program.expansion import broadcast
from qasmproq.program.expression_parser import resolved
from qasmproq.program.nodes import Expr, GateCall, Idle, Measure, Op, Ref, Reset, root_of
from qasmproq.program.plain_gates import plain_gate
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import op_of
from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Unknown, Wire
from qasmproq.source.rewriting import Piece, rewritten, spliced
from qasmproq.source.tree import CALLS

_KINDS = (*CALLS, "measure", "reset", "barrier", "delay")


def with_single_operands(program: Program) -> Program:
    """`h q;` becomes `h q[0]; h q[1];`. What is not known at compile time stays as it is."""
    lone = _lone_qubit(program)
    rewrites: dict[Span, list[Piece]] = {}
    if lone and lone.declaration:
        rewrites[lone.declaration.statement.span] = [f"qubit[1] {lone.name};"]
    for place in program.places(_KINDS):
        is_single = not lone and plain_gate(place.statement, place.scope)
        if not is_single and (copies := _copies(place, lone)):
            span = place.statement.span
            pieces = [piece for copy in copies for piece in (" ", *_filled(span, copy))][1:]
            is_sole_body = place.enclosures and not place.enclosures[-1][1].braced
            rewrites[span] = ["{ ", *pieces, " }"] if is_sole_body and copies[1:] else pieces
    return rewritten(program, rewrites)


def _lone_qubit(program: Program) -> Symbol | None:
    """The program's only qubit, if it is no register and can be made one."""
    declared = [symbol for symbol in program.body.locals if symbol.role == "qubit"]
    if len(declared) != 1 or resolved(lone := declared[0]).size is not None:
        return None
    for place in program.places():
        found = effects(place.statement, place.scope)
        is_use = not place.statement.blocks and lone in found.reads
        if is_use and not _copies(place, lone):
            return None
    return lone


def _copies(place: Place, lone: Symbol | None) -> list[dict[Span, str]]:
    """For each statement that takes this one's place, the new text of its operands."""

    def text(wire: Wire) -> str:
        return f"{wire.symbol.name}[0]" if wire.symbol is lone else str(wire)

    span = place.statement.span
    try:
        copies = [
            {operand.span_in(span): ", ".join(map(text, listed)) for operand, listed in row}
            for row in _rows(op_of(place.statement, place.scope))
        ]
    except (Unknown, ProqError):
        return []
    is_same = all(old.text == new for copy in copies for old, new in copy.items())
    return [] if is_same else copies


def _rows(op: Op) -> list[list[tuple[Expr, list[Wire]]]]:
    match op:
        case GateCall(operands=operands) if _are_registers(*operands):
            rows = broadcast(op, {})
            return [[(o, [wire]) for o, wire in zip(operands, row, strict=True)] for row in rows]
        case Measure(operand, Expr() as target) if _are_registers(operand, target):
            qubits, bits = wires(operand, {}).items, wires(target, {}).items
            pairs = zip(qubits, bits, strict=True) if len(qubits) == len(bits) else ()
            return [[(operand, [qubit]), (target, [bit])] for qubit, bit in pairs]
        case Measure(operand, None) | Reset(operand) if _are_registers(operand):
            return [[(operand, [qubit])] for qubit in wires(operand, {}).items]
        case Idle(mentions):
            listed = [m for m in mentions if m.type.kind == "qubit" and _are_registers(m)]
            return [[(operand, list(wires(operand, {}).items)) for operand in listed]]
    return []


def _are_registers(*operands: Expr) -> bool:
    """Whether each is part of a declared register, and no alias, parameter or temporary."""
    return all(
        isinstance(root := root_of(operand), Ref)
        and root.symbol.role != "alias"
        and not root.symbol.is_parameter
        and operand.end > operand.start
        for operand in operands
    )


def _filled(statement: Span, texts: dict[Span, str]) -> Iterator[Piece]:
    return spliced(statement, {span: [text] for span, text in texts.items()})
