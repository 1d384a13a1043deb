"""Reading a call such as `cp(0.5 * t) q[0], q[1];` without building its node.

Nearly every line of a long program is like this, and blame needs to see them all. Their operands
repeat, and so do their arguments but for the decimals.
"""

import re
from typing import NamedTuple

from qasmproq.diagnostics import ProqError
from qasmproq.program.evaluation import qubits
from qasmproq.program.nodes import Binary, Braced, Const, Node, Ref, Unary, symbols_in, within
from qasmproq.program.statement_parser import operand_named
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.values import Unknown, Wire
from qasmproq.program.vendor_instructions import is_vendor_instruction
from qasmproq.source.lexicon import WORD
from qasmproq.source.tree import PLAIN, Statement

_OPERAND = rf"(?:{WORD}(?:\[[0-9]++\])?|\$[0-9]++)"
_CALL = re.compile(rf"({WORD})(?:\(([^;\n]*)\) *+| ++)({_OPERAND}(?:, *+{_OPERAND})*+) *+;")
_DECIMALS = re.compile(r"\.[0-9]++")


class PlainGate(NamedTuple):
    """`reads` are the names in its arguments, each a single number."""

    name: str
    reads: list[Symbol]
    qubits: list[Wire]


def plain_gate(statement: Statement, scope: Scope) -> PlainGate | None:
    if statement.kind != PLAIN:
        return None
    call = _CALL.fullmatch(statement.file.text, statement.start, statement.end)
    if call is None or is_vendor_instruction(call[1], scope):
        return None
    name, arguments, operands = call.groups("")
    shape = _DECIMALS.sub(".5", arguments) if "." in arguments else arguments
    if shape not in scope.arguments:
        scope.arguments[shape] = _names_in(shape, scope)
    wires = []
    for text in operands.split(","):
        if text not in scope.qubits:
            scope.qubits[text] = _qubit(text, scope)
        if (wire := scope.qubits[text]) is None:
            return None
        wires.append(wire)
    reads = scope.arguments[shape]
    return None if reads is None else PlainGate(name, reads, wires)


def _names_in(arguments: str, scope: Scope) -> list[Symbol] | None:
    try:
        listed = operand_named(f"{{{arguments}}}", scope)
    except ProqError:
        return None
    return symbols_in(listed) if all(map(_is_plain, within(listed))) else None


def _is_plain(node: Node) -> bool:
    """Arithmetic on single numbers, with nothing to warn of."""
    match node:
        case Ref():
            return node.type.kind in ("float", "angle", "int", "uint")
        case Binary("/"):
            return not node.type.is_integral
    return isinstance(node, Const | Braced) or (
        isinstance(node, Unary | Binary) and node.operator in ("+", "-", "*")
    )


def _qubit(text: str, scope: Scope) -> Wire | None:
    try:
        operand = operand_named(text, scope)
        found = qubits(operand, {})
    except (Unknown, ProqError):
        return None
    is_plain = found.is_single and symbols_in(operand)[0].role == "qubit"
    return found.items[0] if is_plain else None
