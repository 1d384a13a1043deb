"""Reading a condition at its place, with an unsigned integer for each operand of qubits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from qasmproq.compiler.conditions.slips import check_operators, check_terms
from qasmproq.compiler.conditions.unbounded import without_wrapping
from qasmproq.compiler.listed_qubits import mentioned_qubits
from qasmproq.diagnostics import Diagnostics, Span, error
from qasmproq.language.limits import MAX_WIDTH
from qasmproq.language.syntax import Condition
from qasmproq.language.values import Value, count_qubits, describe
from qasmproq.manifest import Operand
from qasmproq.program import typed_nodes
from qasmproq.program.bodies import Place
from qasmproq.program.expression_parser import TOO_DEEP
from qasmproq.program.nodes import Binary, Builtin, Expr, Index, Ref, symbols_in
from qasmproq.program.operands import Qubit, check_names, resolve_operand
from qasmproq.program.statement_parser import parse_expression
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.types import FLOAT, INT, VOID, Type

# A `let` holds a float, which from here on skips whole numbers.
_EXACT_WHOLE_NUMBERS = 2**53


@dataclass(frozen=True, eq=False)
class TypedCondition:
    """In `expr`, each operand of qubits is a name of type `uint`: a key of `registers`.

    `qubits` are in the order of their first mention, and `registers` in that of their
    declaration. `reads` are all the program's names in it, and `variables` those whose values
    are needed but not known at compile time.
    """

    span: Span
    expr: Expr
    qubits: tuple[Qubit, ...]
    registers: Mapping[Symbol, Operand]
    reads: frozenset[Symbol]
    variables: tuple[Symbol, ...]

    @property
    def operands(self) -> tuple[Operand, ...]:
        return tuple(self.registers.values())

    @property
    def mirror(self) -> list[int]:
        """For each position, the one that it would be if registers were read from the other end."""
        order, done = list(range(len(self.qubits))), set[int]()
        for operand in sorted(self.operands, key=lambda operand: -len(operand.positions)):
            positions = list(dict.fromkeys(operand.positions))
            if done.isdisjoint(positions):
                done.update(positions)
                for position, other in zip(positions, reversed(positions), strict=True):
                    order[position] = other
        return order


def read_condition(
    condition: Condition, place: Place, lets: Mapping[str, Value], diagnostics: Diagnostics
) -> TypedCondition:
    span, let_symbols = condition.span, list(_let_symbols(lets, place.scope))
    scope = place.scope.with_symbols(let_symbols)
    written = parse_expression(span, scope)
    check_terms(written, span)
    check_names(written, scope, span)
    binding = _Binding(span, scope)
    try:
        expr = typed_nodes.rewritten(written, binding.replacement, without_wrapping)
    except RecursionError:
        raise error(span, TOO_DEEP) from None
    check_operators(expr, span, diagnostics)
    qubits = mentioned_qubits(binding.operands, replace(place, scope=scope))
    if len(qubits) > MAX_WIDTH:
        raise error(span, f"this is on more than the limit of {count_qubits(MAX_WIDTH)}")
    position = {qubit: index for index, qubit in enumerate(qubits)}
    registers = {
        symbol: Operand(symbol.name, tuple(position[qubit] for qubit in members))
        for members, symbol in sorted(binding.symbols.items(), key=lambda e: _rank(e[0][0], scope))
    }
    names = dict.fromkeys(symbols_in(expr))
    variables = (s for s in names if s not in registers and (s.value is None or s.role == "alias"))
    reads = frozenset(symbols_in(written)).difference(let_symbols)
    return TypedCondition(span, expr, tuple(qubits), registers, reads, tuple(variables))


def _rank(qubit: Qubit, scope: Scope) -> tuple[int, int]:
    symbol = scope.lookup(qubit.register)
    if qubit.register.startswith("$"):
        return 0, int(qubit.register[1:20])
    start = symbol.declaration.span.start if symbol and symbol.declaration else 0
    return start, qubit.index if isinstance(qubit.index, int) else 0


def _let_symbols(lets: Mapping[str, Value], scope: Scope) -> Iterator[Symbol]:
    """A `let` hides a constant of the program, but no qubit and no variable."""
    for name, value in lets.items():
        if (hidden := scope.lookup(name)) and hidden.role != "const":
            continue
        if not isinstance(value, int | float | complex) or value.imag:
            what = "complex" if isinstance(value, complex) else describe(value)
            hint = f"a condition takes real numbers; assert a state as `QUBITS in {name}`"
            yield Symbol(name, "const", type=VOID, fault=error(None, f"`{name}` is {what}", hint))
        elif abs(value) >= _EXACT_WHOLE_NUMBERS:
            message = f"`{name}` is too large for a `let` to hold exactly"
            fault = error(None, message, "write it out in the condition, or declare a `const`")
            yield Symbol(name, "const", type=VOID, fault=fault)
        elif value.real % 1:
            yield Symbol(name, "const", type=FLOAT, value=value.real)
        else:
            yield Symbol(name, "const", type=INT, value=int(value.real))


@dataclass
class _Binding:
    span: Span
    scope: Scope
    operands: list[Span] = field(default_factory=list)
    symbols: dict[tuple[Qubit, ...], Symbol] = field(default_factory=dict)

    def replacement(self, part: Expr) -> Expr | None:
        match part:
            case Builtin("sizeof", [operand]) if _is_operand(operand) and operand.type.width > 0:
                return typed_nodes.const(operand.type.width)
        if not _is_operand(part):
            return None
        members = tuple(self._members(part))
        if members not in self.symbols:
            label = "".join(part.span_in(self.span).text.split())
            self.symbols[members] = Symbol(label, "variable", type=Type("uint", len(members)))
        return replace(typed_nodes.ref(self.symbols[members]), start=part.start, end=part.end)

    def _members(self, operand: Expr) -> list[Qubit]:
        if isinstance(operand, Binary):
            return self._members(operand.left) + self._members(operand.right)
        self.operands.append(span := operand.span_in(self.span))
        return resolve_operand(span, self.scope, {})


def _is_operand(part: Expr) -> bool:
    """`q[a]` is none if `a` is qubits too: it picks a bit of the integer `q`."""
    match part:
        case Binary("++", left, right):
            return _is_operand(left) and _is_operand(right)
        case Index(Ref() | Index() as base, subscripts):
            names = (symbol for subscript in subscripts for symbol in symbols_in(subscript))
            return _is_operand(base) and all((s.type or VOID).kind != "qubit" for s in names)
    return isinstance(part, Ref) and part.type.kind == "qubit"
