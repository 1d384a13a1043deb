"""Reading the measured bits in an assertion's conditions as unsigned integers, and as guards."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from qasmproq.compiler.cases.dependence import MeasuredBit
from qasmproq.compiler.conditions.meaning import formula_of
from qasmproq.compiler.conditions.reading import TypedCondition
from qasmproq.diagnostics import Code, ProqError, Span, error, placed_at
from qasmproq.language.limits import MAX_WIDTH
from qasmproq.manifest import Operand
from qasmproq.passes.guards.guard import Guard
from qasmproq.passes.logic.diagrams import TRUE, Diagrams
from qasmproq.passes.logic.encoding import diagram_of, truth_of
from qasmproq.passes.logic.formulas import Formula
from qasmproq.program import typed_nodes
from qasmproq.program.evaluation import wires
from qasmproq.program.expression_parser import resolved
from qasmproq.program.nodes import Builtin, Expr, Index, Ref, root_of
from qasmproq.program.operands import with_article
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.types import Type
from qasmproq.program.values import Unknown, Wire


@dataclass(frozen=True)
class BoundCondition:
    """In the expression of `typed`, each operand of bits is a `uint`: a key of `operands`."""

    typed: TypedCondition
    operands: dict[Symbol, Operand]

    def formula(self) -> Formula:
        """For a condition that names no qubit. Its positions are the numbers of the bits."""
        return formula_of(replace(self.typed, registers=self.operands))


@dataclass
class BitNumbering:
    """Numbers the bits that the conditions of one assertion name."""

    scope: Scope
    bits: list[MeasuredBit] = field(default_factory=list)
    operands: dict[str, tuple[int, ...]] = field(default_factory=dict)
    _firsts: dict[Symbol, int] = field(default_factory=dict)

    def bound(self, condition: TypedCondition) -> BoundCondition:
        symbols: dict[tuple[int, ...], Symbol] = {}

        def replacement(part: Expr) -> Expr | None:
            if isinstance(part, Builtin) and part.name == "sizeof":
                return part
            span = part.span_in(condition.span)
            if not (members := self._members(part, span)):
                return None
            label = "".join(span.text.split())
            kind = Type("uint", len(members))
            symbol = symbols.setdefault(members, Symbol(label, "variable", type=kind))
            return replace(typed_nodes.ref(symbol), start=part.start, end=part.end)

        expr = typed_nodes.rewritten(condition.expr, replacement)
        unknown = [symbol for symbol in _needed(expr) if symbol in condition.variables]
        if unknown:
            # An index that varies leaves its register unbound too.
            raise _not_bits(min(unknown, key=lambda s: resolved(s).kind == "bit"), condition.span)
        self.operands |= {symbol.name: members for members, symbol in symbols.items()}
        operands = {symbol: Operand(symbol.name, members) for members, symbol in symbols.items()}
        return BoundCondition(replace(condition, expr=expr), operands)

    def always(self, formulas: Iterable[Formula] = ()) -> Guard:
        """The guard that always holds, in an order of the bits that suits `formulas`."""
        order = [bit for formula in formulas for bit in diagram_of(formula).order]
        return Guard(Diagrams(list(dict.fromkeys([*order, *range(len(self.bits))]))), TRUE)

    def _members(self, part: Expr, span: Span) -> tuple[int, ...]:
        """Its bits, if it is an operand of them whose indices are constant."""
        root = root_of(part) if isinstance(part, Ref | Index) else None
        if isinstance(root, Ref) and root.type.kind == "bit" and _may_be_measured(root.symbol):
            with suppress(Unknown), placed_at(span):
                return tuple(map(self._number, wires(part, {}).items))
        return ()

    def _number(self, wire: Wire) -> int:
        symbol = wire.symbol
        if symbol not in self._firsts:
            kind, self._firsts[symbol] = resolved(symbol), len(self.bits)
            if self.scope.lookup(symbol.name) is not symbol:
                message = f"this stands for bits of `{symbol.name}`, which another name hides here"
                raise error(None, message, "rename one of the two")
            if len(self.bits) + kind.width > MAX_WIDTH:
                message = f"this names registers of more than the limit of {MAX_WIDTH:,} bits"
                raise error(None, message, "measure into a smaller one", Code.TOO_WIDE)
            is_scalar = kind.size is None
            self.bits += (MeasuredBit(symbol.name, n, is_scalar) for n in range(kind.width))
        return self._firsts[symbol] + wire.position


def guard_where(formula: Formula, always: Guard) -> Guard:
    return Guard(always.diagrams, truth_of(formula, always.diagrams))


def _may_be_measured(symbol: Symbol) -> bool:
    return symbol.role not in ("const", "input", "loop variable")


def _needed(expr: Expr) -> Iterator[Symbol]:
    waiting = [expr]
    while waiting:
        part = waiting.pop()
        if isinstance(part, Ref):
            yield part.symbol
        elif not (isinstance(part, Builtin) and part.name == "sizeof"):
            waiting += typed_nodes.parts_of(part)


def _not_bits(symbol: Symbol, span: Span) -> ProqError:
    message = f"`{symbol.name}` is {with_article(symbol)}, and neither a constant nor measured bits"
    hint = "name the `bit` variable that holds the results, or put the assertion under an `if`"
    if symbol.role == "loop variable":
        hint = "add --unroll, which gives each round of a constant loop its own check"
    return error(span, message, hint)
