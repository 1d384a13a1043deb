"""A program on physical qubits that the device can run as it is written keeps its text."""

from collections.abc import Iterator, Sequence

from qasmproq.device import Device
from qasmproq.diagnostics import Span
from qasmproq.mapping.native_text import NativeText, verbatim
from qasmproq.mapping.operations import Apply, FlatProgram, Read, Visit
from qasmproq.mapping.rewritten_program import is_taken
from qasmproq.output.draft import Draft
from qasmproq.passes.tolerances import ROUNDOFF
from qasmproq.program.bodies import Place
from qasmproq.program.evaluation import known
from qasmproq.program.nodes import (
    Assign,
    Binary,
    Const,
    Declare,
    Expr,
    GateCall,
    If,
    Measure,
    Reset,
    Unary,
    within,
)
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import op_of
from qasmproq.program.values import real
from qasmproq.source.tree import ANNOTATION, DIRECTIVE, PLAIN, PRAGMA, Statement

_FOR_BOTH = frozenset({"OPENQASM", "bit", "input", "measure", PLAIN, DIRECTIVE, PRAGMA, ANNOTATION})
_ACCEPTED = {
    "ibm": _FOR_BOTH | {"include", "gate", "creg", "barrier", "delay", "reset", "if", "defcal"},
    "braket": _FOR_BOTH | {"box"},
}
_QUARTER_TURNS = (1.5707963267948966, 3.141592653589793)


def obstacles(program: Program, flat: FlatProgram, text: NativeText) -> Iterator[tuple[Span, str]]:
    """Whatever keeps the device from running the program as it is, each with its place."""
    device = text.device
    if program.qasm2 or (device.service == "ibm" and not program.body.end.has_library):
        yield program.statements[0].span, "a program without stdgates.inc"
    for place in program.places():
        if not place.is_within({"gate"}):
            yield from ((place.header, what) for what in _refused(place, device))
    for operation in flat.operations:
        if isinstance(operation, Apply) and not _is_native(operation, text):
            yield operation.span, "this gate"
    if device.service == "braket":
        yield from _outside_the_box(program, flat, device)


def fence_for_braket(draft: Draft) -> None:
    """Braket leaves alone only what is in a verbatim box. To be called once the checks are in."""
    program = draft.program
    if any(program.places({"box"})):
        for place in program.places({DIRECTIVE}):
            if not place.enclosures and len(draft.lines.get(place.statement, ())) > 1:
                draft.lines[place.statement] = verbatim(draft.lines[place.statement])
    elif inside := _gates_and_checks(program):
        *opening, closing = verbatim([])
        first, last = inside[0], inside[-1]
        if first.kind == DIRECTIVE:
            draft.lines.setdefault(first, [])[:0] = opening
        else:
            draft.splicer.insert_before(first, opening)
        if last.kind == DIRECTIVE:
            draft.lines.setdefault(last, []).append(closing)
        else:
            draft.splicer.insert_after(last, [closing])


def _refused(place: Place, device: Device) -> Iterator[str]:
    statement = place.statement
    if statement.kind not in _ACCEPTED[device.service]:
        yield f"`{statement.kind}`"
    if statement.kind == "include" and statement.blocks:
        yield "an included file"
    for op in within(op_of(statement, place.scope)):
        match op:
            case If(arms) if statement.kind == "if":
                conditions = [arm.condition for arm in arms if arm.condition]
                if place.is_within({"if", "else"}) or len(conditions) > 1:
                    yield "a nested `if`"
                elif not _is_a_plain_test(conditions[0]):
                    yield "this condition"
            case Assign() | Declare(value=Expr()):
                yield "an assignment"
            case Declare(symbol) if is_taken(symbol.name, device):
                yield f"the name `{symbol.name}`"
            case Reset() if not device.can_reset:
                yield "`reset`"
            case Measure(target=None):
                yield "a measurement without a bit"
            case GateCall(name="rx", arguments=[angle]) if device.service == "braket":
                size = abs(real(known(angle, {}) or 0))
                if all(abs(size - turn) > ROUNDOFF for turn in _QUARTER_TURNS):
                    yield "`rx` by this angle"


def _is_a_plain_test(condition: Expr) -> bool:
    match condition:
        case Binary("==", bits, Const(value)):
            return bits.type.kind == "bit" and isinstance(value, bool) == (bits.type.size is None)
        case Unary("!", bit):
            return _is_a_plain_test(bit) and not isinstance(bit, Binary | Unary)
    return (
        condition.type.kind == "bit"
        and condition.type.size is None
        and not isinstance(condition, Binary | Unary)
    )


def _is_native(call: Apply, text: NativeText) -> bool:
    device = text.device
    if len(call.qubits) == 2:
        return call.name == device.two_qubit_gate and call.qubits in device.couplers
    return call.name in device.one_qubit_gates or (call.name == "id" and device.service == "ibm")


def _outside_the_box(
    program: Program, flat: FlatProgram, device: Device
) -> Iterator[tuple[Span, str]]:
    """All the gates and checks must go into verbatim boxes, and all measurements after them."""
    reads = [operation for operation in flat.operations if isinstance(operation, Read)]
    for operation in flat.operations[len(flat.operations) - len(reads) :]:
        if isinstance(operation, Apply | Visit):
            yield reads[0].span, "a measurement before the last gate"
    if len({read.bits[0] for read in reads if read.bits}) < len(reads):
        yield reads[-1].span, "a second measurement into one bit"
    if len({bit.register for read in reads for bit in read.bits}) > 1 or len(flat.registers) > 1:
        yield reads[-1].span if reads else program.statements[0].span, "a second register"
    top, loose = program.statements, _gates_and_checks(program)
    boxes = [
        (before, box) for before, box in zip([None, *top], top, strict=False) if box.kind == "box"
    ]
    for before, box in boxes:
        is_verbatim = before and before.text.split()[1:] == ["braket", "verbatim"]
        if not is_verbatim or any(read.span.start < box.end for read in reads):
            yield box.blocks[0].header, "this box"
    for statement in loose if boxes else ():
        if statement.kind != DIRECTIVE or not device.has_partial_boxes:
            yield statement.span, "anything outside the verbatim box"
    if loose and not boxes:
        between = top[top.index(loose[0]) : top.index(loose[-1])]
        yield from ((s.span, "this between gates") for s in between if s not in set(loose))


def _gates_and_checks(program: Program) -> Sequence[Statement]:
    """Those that are in no box."""
    return [
        place.statement
        for place in program.places({PLAIN, DIRECTIVE})
        if not place.enclosures
        and (
            place.statement.kind == DIRECTIVE
            or isinstance(op_of(place.statement, place.scope), GateCall)
        )
    ]
