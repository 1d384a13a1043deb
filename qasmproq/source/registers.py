"""A program's global variables and constants, in the order that toolchains return them."""

import re

from openqasm3 import ast

from qasmproq.diagnostics import ProqError, error
from qasmproq.manifest import Register
from qasmproq.source.arithmetic import NotConstant, Undefined
from qasmproq.source.constants import Constants
from qasmproq.source.lexicon import CLASSICAL_TYPES, WORD, tokens
from qasmproq.source.program import Program
from qasmproq.source.scopes import Symbol, declared_name
from qasmproq.source.tree import Statement
from qasmproq.source.walk import places

# Some targets need a word on every bit of a register.
MAX_REGISTER_BITS = 1_000_000

# Generated programs declare thousands like this, too many for the reference parser.
_PLAIN_BITS = re.compile(rf"(?:bit|creg\s+{WORD})\s*\[([0-9]{{1,9}})\]")


def global_registers(program: Program) -> dict[Statement, Register]:
    registers: dict[Statement, Register] = {}
    bit_names = set()
    for place in places(program, CLASSICAL_TYPES | {"const", "creg", "output", "let"}):
        statement = place.statement
        symbol = place.scope.lookup(declared_name(statement.span, program.qasm2))
        if place.enclosures or symbol is None:
            continue
        if statement.kind != "let":
            register = registers[statement] = _register(symbol)
            if (register.size or 0) > MAX_REGISTER_BITS:
                message = f"`{symbol.name}` has more than the limit of {MAX_REGISTER_BITS:,} bits"
                raise error(statement.span, message, "check its size")
            bit_names.add(symbol.name)
        elif [token.text for token in tokens(statement.span)][3] in bit_names:
            registers[statement] = Register(symbol.name, "alias", None)
            bit_names.add(symbol.name)
    return registers


def _register(symbol: Symbol) -> Register:
    statement, name = symbol.statement, symbol.name
    is_output = statement.kind == "output"
    if plain := _PLAIN_BITS.match(statement.text):
        return Register(name, "bits", int(plain[1]))
    words = [token.text for token in tokens(statement.span)][is_output:]
    if words[0] not in ("bit", "creg"):
        return Register(name, "other", None, is_output)
    if "[" not in (words[1], words[2] if words[0] == "creg" else ""):
        return Register(name, "bit", 1, is_output)
    try:
        node = symbol.node
        assert isinstance(node, ast.ClassicalDeclaration | ast.IODeclaration)
        assert isinstance(node.type, ast.BitType) and node.type.size
        return Register(name, "bits", Constants(symbol.scope).integer(node.type.size), is_output)
    except (NotConstant, Undefined, ProqError):
        return Register(name, "bits", None, is_output)
