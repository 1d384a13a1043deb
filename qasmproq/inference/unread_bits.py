"""Results that a program never reads, and that therefore need not split a run."""

import re

from qasmproq.inference.stabilizer_state import StabilizerState
from qasmproq.simulation.interpreter.branches import Branch, S
from qasmproq.simulation.interpreter.values import Bits
from qasmproq.source.lexicon import tokens
from qasmproq.source.program import Program
from qasmproq.source.scopes import declared_name
from qasmproq.source.tree import Statement, descend

_INDEX = re.compile(r"\[([^\]]*)")
_WORD = re.compile(r"\w+")


def forget_results(branch: Branch[S], unread: frozenset[str]) -> None:
    if not branch.measured:
        return
    for variable, value in branch.values.items():
        if variable.name in unread and isinstance(value, Bits):
            branch.values[variable] = Bits((0,) * value.width)
    if isinstance(branch.state, StabilizerState):
        for qubit in branch.measured - (recorded := frozenset(branch.recorded())):
            branch.state.dephase(qubit)
        branch.measured &= recorded


def unread_registers(program: Program) -> frozenset[str]:
    declarations = [s for s in descend(program.statements) if s.kind in ("bit", "creg", "output")]
    unread = {declared_name(statement.span, program.qasm2) for statement in declarations}
    for statement in descend(program.statements):
        unread.difference_update(_WORD.findall(_what_is_read(statement)))
    return frozenset(unread)


def _what_is_read(statement: Statement) -> str:
    if statement.blocks:
        return " ".join(block.header.text for block in statement.blocks)
    text = statement.text
    if "measure" in text and (words := [token.text for token in tokens(statement.span)]):
        is_plain = "measure" in words and not re.search(r"[^\w\s\]]=", text)
        if is_plain and text.count("[") == len(indices := _INDEX.findall(text)):
            return " ".join(indices)
    return text.partition("=")[2] if statement.kind in ("bit", "creg", "output") else text
