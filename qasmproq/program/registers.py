"""A program's global variables and constants, in the order that toolchains return them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from qasmproq.diagnostics import Code
from qasmproq.manifest import Register
from qasmproq.program.bodies import Place
from qasmproq.program.effects import effects, with_callees
from qasmproq.program.evaluation import wires
from qasmproq.program.expression_parser import resolved
from qasmproq.program.nodes import Expr, Measure, Ref, within
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import op_of
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.values import Bits, Pending, Unknown, Values
from qasmproq.source.lexicon import tokens
from qasmproq.source.tree import PLAIN, Statement


def global_registers(program: Program) -> dict[Statement, Register]:
    """By their declarations."""
    return {
        symbol.declaration.statement: register
        for symbol in program.body.locals
        if symbol.declaration and (register := _register(symbol, symbol.declaration.statement))
    }


def measurements_in(program: Program) -> Iterator[tuple[Place, Measure]]:
    """But for those into a vendor's feedback bits, which no register returns."""
    for place in program.places({PLAIN, "measure"}):
        if "measure" in place.statement.text:
            for op in within(op_of(place.statement, place.scope)):
                if isinstance(op, Measure) and not (
                    isinstance(op.target, Ref) and op.target.symbol in program.feedback_bits
                ):
                    yield place, op


def final_bits(program: Program, register: Register, values: Values) -> Sequence[int | Pending]:
    """A run that meets `end` may not have come to the register's declaration."""
    symbol = program.body.end.lookup(register.name)
    value = values.get(symbol) if symbol else None
    return value.items if isinstance(value, Bits) else (0,) * (register.size or 0)


def _register(symbol: Symbol, statement: Statement) -> Register | None:
    name, is_output = symbol.name, statement.kind == "output"
    if symbol.role == "alias":
        return Register(name, "alias", None) if resolved(symbol).kind == "bit" else None
    if symbol.role not in ("variable", "const"):
        return None
    keywords = [token.text for token in tokens(statement.span)]
    if keywords[is_output] not in ("bit", "creg"):
        return Register(name, "other", None, is_output)
    kind = resolved(symbol)
    if symbol.fault and symbol.fault.has_code(Code.TOO_WIDE):
        raise symbol.fault.at(statement.span)
    is_single = kind.kind == "bit" and kind.size is None
    return Register(name, "bit" if is_single else "bits", 1 if is_single else kind.size, is_output)


def written_bits(statement: Statement, scope: Scope) -> Iterable[tuple[Symbol, list[int] | None]]:
    """Each variable with the positions that are written, if they are known."""
    written = with_callees(effects(statement, scope)).writes
    if len(written) == 1 and isinstance(op := op_of(statement, scope), Measure):
        with suppress(Unknown):
            targets = wires(op.target, {}).items if isinstance(op.target, Expr) else ()
            return [(symbol, [wire.position for wire in targets]) for symbol in written]
    return [(symbol, None) for symbol in written]
