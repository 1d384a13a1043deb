"""What keeps a device from running a program on physical qubits just as it is written."""

import math
from collections.abc import Iterator

from qasmproq.compiler.verbatim_boxes import is_braket_pragma, verbatim_boxes
from qasmproq.device import Device
from qasmproq.diagnostics import Span
from qasmproq.mapping.operations import ALWAYS, Apply, FlatProgram, Read
from qasmproq.mapping.rewritten_program import is_taken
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
    Index,
    Measure,
    Node,
    Ref,
    Reset,
    Unary,
    within,
)
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import op_of
from qasmproq.program.values import real
from qasmproq.source.tree import ANNOTATION, BRANCHES, DIRECTIVE, PLAIN, PRAGMA, Statement

Obstacle = tuple[Span, str]

_FOR_BOTH = frozenset({"OPENQASM", "bit", "input", "measure", PLAIN, DIRECTIVE, PRAGMA, ANNOTATION})
_ACCEPTED = {
    "ibm": _FOR_BOTH | {"include", "gate", "creg", "barrier", "delay", "reset", "if", "defcal"},
    "braket": _FOR_BOTH | {"box"},
}


def obstacles(program: Program, flat: FlatProgram, device: Device) -> Iterator[Obstacle]:
    """Each is a place, and words that complete "the device does not take"."""
    if program.qasm2 or (device.service == "ibm" and not program.body.end.has_library):
        yield program.statements[0].span, "a program without stdgates.inc"
    for statement in program.statements:
        if statement.kind == "include" and (statement.blocks or device.service == "braket"):
            yield statement.span, "this `include`"
    for place in program.places():
        if not place.is_within({"gate"}):
            yield from ((place.header, what) for what in _in_statement(place, device))
    for operation in flat.operations:
        if isinstance(operation, Apply) and not _is_native(operation, device):
            yield operation.span, "this gate"
    for visit in flat.visits:
        if visit.guard == ALWAYS and visit.site.place.is_within(BRANCHES):
            yield visit.span, "a measurement under an `if`, even one that always holds"
    if device.service == "braket":
        yield from _in_measurements(program, flat)
        yield from _in_boxes(program, device)


def outside_boxes(program: Program) -> list[Statement]:
    """The gate calls and directives that stand in no block."""
    return [
        statement
        for statement, scope in program.body
        if statement.kind == DIRECTIVE or isinstance(op_of(statement, scope), GateCall)
    ]


def _in_statement(place: Place, device: Device) -> Iterator[str]:
    statement = place.statement
    if statement.kind not in _ACCEPTED[device.service]:
        yield f"`{statement.kind}`"
    if is_braket_pragma(statement, "result"):
        yield "a result beside measurements"
    for node in within(op_of(statement, place.scope)):
        if isinstance(node, If) and statement.kind == "if":
            first, *others = (arm.condition for arm in node.arms if arm.condition)
            if others or place.is_within(BRANCHES):
                yield "a nested `if`"
            elif not _is_a_plain_test(first):
                yield "this condition"
        else:
            yield from _in_node(node, device)


def _in_node(node: Node, device: Device) -> Iterator[str]:
    match node:
        case Assign() | Declare(value=Expr()):
            yield "an assignment"
        case Declare(symbol) if symbol.role != "input" and is_taken(symbol.name, device):
            yield f"the name `{symbol.name}`"
        case Reset() if not device.can_reset:
            yield "`reset`"
        case Measure(target=None):
            yield "a measurement without a bit"
        case Measure(target=Ref()) if device.service == "braket":
            yield "a measurement into a whole register beside the flags"
        case GateCall(name="rx", arguments=[angle]) if device.service == "braket":
            turns = abs(real(known(angle, {}) or 0)) / math.tau
            if min(abs(turns - 1 / 4), abs(turns - 1 / 2)) > ROUNDOFF:
                yield "`rx` by this angle"


def _is_a_plain_test(condition: Expr) -> bool:
    """Qiskit loads a bit, its negation, and a register that is compared with a number."""
    match condition:
        case Binary("==", Ref() | Index() as bits, Const(value)):
            is_single = bits.type.size is None
            return isinstance(value, bool) if is_single else isinstance(bits, Ref)
        case Unary("!", Ref() | Index() as bit) | (Ref() | Index() as bit):
            return bit.type.size is None
    return False


def _is_native(call: Apply, device: Device) -> bool:
    if len(call.qubits) == 2:
        return call.name == device.two_qubit_gate and call.qubits in device.couplers
    return call.name in device.one_qubit_gates or (call.name == "id" and device.service == "ibm")


def _in_measurements(program: Program, flat: FlatProgram) -> Iterator[Obstacle]:
    """Braket measures last, into one register, and each bit once."""
    written: set[object] = set()
    for operation in flat.operations:
        if not isinstance(operation, Read):
            if written:
                yield operation.span, "anything after a measurement"
        elif not written.isdisjoint(operation.bits):
            yield operation.span, "a second measurement into one bit"
        else:
            written.update(operation.bits)
    for place in list(program.places({"bit"}))[1:]:
        yield place.header, "a second register"
    for place in program.places({PLAIN, "measure"}):
        if place.enclosures and not isinstance(op_of(place.statement, place.scope), GateCall):
            yield place.header, "this in a box"


def _in_boxes(program: Program, device: Device) -> Iterator[Obstacle]:
    """Every gate and check has to end up in a verbatim box."""
    verbatim, loose = {box for _, box in verbatim_boxes(program)}, outside_boxes(program)
    for place in program.places({"box"}):
        if place.statement not in verbatim:
            yield place.header, "a box that is not verbatim"
    if verbatim:
        for statement in loose:
            if statement.kind != DIRECTIVE or not device.has_partial_boxes:
                yield statement.span, "anything outside the verbatim box"
    elif loose:
        top, inside = program.statements, set(loose)
        for statement in top[top.index(loose[0]) : top.index(loose[-1])]:
            if statement not in inside:
                yield statement.span, "this between the gates of a verbatim box"
