"""Storage for Braket, which returns one register: the flags follow the program's own bits."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from qasmproq.compiler.cases.dependence import MeasuredBit
from qasmproq.diagnostics import ProqError, Span, error
from qasmproq.manifest import BitRange, Register
from qasmproq.output.spelling import each_bit
from qasmproq.output.storage import Storage
from qasmproq.program.bodies import DECLARATIONS
from qasmproq.program.effects import effects
from qasmproq.program.evaluation import known, wires
from qasmproq.program.expression_parser import resolved
from qasmproq.program.nodes import (
    Braced,
    Const,
    Declare,
    Expr,
    Index,
    Range,
    Ref,
    Unary,
    root_of,
    within,
)
from qasmproq.program.registers import measurements_in
from qasmproq.program.statement_parser import expressions_of, op_of
from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Bits, Unknown, Wire, number
from qasmproq.source.tree import ANNOTATION, Statement


@dataclass
class OneRegister(Storage):
    _added: int = 0
    _is_read: bool = False
    _users: set[Statement] = field(default_factory=set)
    _skippable: list[BitRange] = field(default_factory=list)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._symbol = self._measured_register()
        declaration = self._symbol.declaration if self._symbol else None
        self._home = declaration.statement if declaration else None
        self._own = self.own_registers[self._home] if self._home else None
        self._name = self._own.name if self._own else self.names.fresh("proq_flags")
        self._first = (self._own.size or 0) if self._own else 0

    def bits(
        self, wanted: str, count: int, user: Statement, may_skip: bool, named_at: Span | None = None
    ) -> BitRange:
        bits = BitRange(self._name, self._first + self._added, count)
        self._added += count
        self._users.add(user)
        self._skippable += [bits] * may_skip
        return bits

    def returned(self, bit: MeasuredBit) -> BitRange | None:
        self._is_read = True
        return super().returned(bit) if bit.variable == self._name else None

    def renamed(self, bit: MeasuredBit) -> MeasuredBit:
        return bit._replace(is_scalar=False) if bit.variable == self._name else bit

    def scratch(self, wanted: str, count: int, user: Statement) -> BitRange:
        return self.bits(wanted, count, user, may_skip=True)

    def write(self) -> tuple[Register, ...]:
        registers = super().write()
        if not self._added and not self._is_read:
            return registers
        operation = self._first_operation()
        first = next(
            s for s in self.program.top_level() if s in {self._home, operation} | self._users
        )
        if first is self._home:
            self.splicer.replace(first.span, " ".join(self._declaration()))
        else:
            annotations = self._take_out(self._home) if self._home else []
            self.splicer.insert_before(first, annotations + self._declaration())
        if lines := self._early_measurements():
            self.splicer.insert_before(operation, lines)
        self._narrow_uses()
        own = self._own or Register(self._name, "bits", 0)
        return (replace(own, kind="bits", size=self._first + self._added, added=self._added),)

    def _take_out(self, declaration: Statement) -> list[str]:
        """Returns its annotations, which would otherwise pass to the next statement."""
        annotations = [
            s
            for s in self.program.top_level()
            if s.kind == ANNOTATION and (s.file, s.lead) == (declaration.file, declaration.lead)
        ]
        for annotation in annotations:
            self.splicer.remove_line(annotation)
        self.splicer.replace(declaration.span, "")
        return [annotation.text for annotation in annotations]

    def _measured_register(self) -> Symbol | None:
        found: Symbol | None = None
        for place, op in measurements_in(self.program):
            root = op.target and root_of(op.target)
            symbol = root.symbol if isinstance(root, Ref) else None
            own = (
                self.own_registers.get(symbol.declaration.statement)
                if symbol and symbol.declaration
                else None
            )
            if own is None or not own.size or symbol is not (found or symbol):
                raise error(
                    place.statement.span,
                    "Braket returns one global bit register, which the flags have to share",
                    "measure into a single register of fixed size, as in `c[0] = measure q[0];`",
                )
            found = symbol
        return found

    def _declaration(self) -> list[str]:
        is_output = self._own.output if self._own else self._has_outputs
        head = f"{'output ' * is_output}bit[{self._first + self._added}] {self._name}"
        value = self._initial_value()
        return [f'{head} = "{value}{"0" * self._added}";' if value else f"{head};"]

    def _initial_value(self) -> str:
        """The digits that the program's own bits start with. Braket reads them from index 0."""
        declaration = self._symbol.declaration if self._symbol else None
        op = op_of(declaration.statement, declaration.after) if declaration else None
        if declaration is None or not isinstance(op, Declare) or op.value is None:
            return ""
        value = op.value.value if isinstance(op.value, Const) else None
        if isinstance(value, Bits) and value.width == self._first:
            return f"{value.pattern:0{value.width}b}"
        if value in (0, 1) and self._first == 1:
            return "1" if value else "0"
        message = f"the flags go at the end of `{self._name}`, so it has to start as a literal"
        hint = f'write its bits out, as in "{"0" * min(self._first, 8)}"'
        raise error(op.value.span_in(declaration.span), message, hint)

    def _early_measurements(self) -> list[str]:
        """Braket leaves a bit out of the results if no shot measures it, which shifts the rest."""
        unsure = sorted(set(range(self._first)) - self._always_measured())
        if not unsure and not self._skippable:
            return []
        qubit, value = self._a_qubit(), self._initial_value() or "0" * self._first

        def measured(digit: str) -> list[str]:
            return [f"{self._name}[{i}] = measure {qubit};" for i in unsure if value[i] == digit]

        lines = measured("0") + [f"{bit} = measure {qubit};" for bit in each_bit(self._skippable)]
        flip = f"U(pi, 0, pi) {qubit};"
        return [*lines, flip, *measured("1"), flip] if measured("1") else lines

    def _always_measured(self) -> set[int]:
        """The program's bits that a global statement plainly measures into."""
        found: set[int] = set()
        for place, op in measurements_in(self.program):
            with suppress(Unknown, ProqError):
                if op.target and not place.enclosures:
                    found.update(wire.position for wire in wires(op.target, {}).items)
        return found

    def _own_part(self) -> str:
        return "[0]" if self._own and self._own.kind == "bit" else f"[0:{self._first - 1}]"

    def _narrow_uses(self) -> None:
        """Where the program means its whole register, it must go on meaning only its own bits."""
        for place in self.program.places() if self._symbol else ():
            if place.statement is not self._home and self._name in place.statement.text:
                for span, node in expressions_of(place.statement, place.scope):
                    # In `a += b`, one `a` is both read and written.
                    parts = {id(part): part for part in within(node)}.values()
                    indexed = {id(part.base): part for part in parts if isinstance(part, Index)}
                    for use in parts:
                        if isinstance(use, Ref) and use.symbol is self._symbol:
                            self._narrow(use.span_in(span), indexed.get(id(use)), span)

    def _narrow(self, use: Span, index: Index | None, statement: Span) -> None:
        if index is None:
            self.splicer.replace(use, self._name + self._own_part())
        elif back := _steps_back(subscript := index.subscripts[0]):
            brackets = index.span_in(statement)
            self.splicer.replace(brackets, f"{self._name}[{self._first - back}]")
        elif _counts_from_the_end(subscript):
            message = f"the flags go at the end of `{self._name}`, so this would reach them"
            raise error(use, message, "count both ends of the range from 0")

    def _first_operation(self) -> Statement:
        """The first statement that could take a qubit out of |0>."""
        statements = list(self.program.top_level())
        start = next((i for i, s in enumerate(statements) if s.kind in ("qubit", "qreg")), 0)
        passive = DECLARATIONS | {"OPENQASM", "include", "defcalgrammar", "cal", "defcal"}
        operations = (
            statement for statement in statements[start:] if statement.kind not in passive
        )
        return next(operations, statements[-1])

    def _a_qubit(self) -> str:
        for symbol in self.program.body.locals:
            if symbol.role == "qubit" and resolved(symbol).width:
                return str(Wire(symbol, 0))
        for place in self.program.places():
            reads = effects(place.statement, place.scope).reads
            if physical := [symbol.name for symbol in reads if symbol.name.startswith("$")]:
                return min(physical)
        return next(iter(self.program.body.end.physical_qubits))


def _steps_back(subscript: Expr) -> int:
    """How far from the end an index counts, if it is a negative constant; or else 0."""
    value = known(subscript, {}) if subscript.type.is_integral else None
    return 0 if value is None else max(0, -int(number(value).real))


def _counts_from_the_end(subscript: Expr) -> bool:
    match subscript:
        case Range(first, last, step):
            ends = [end for end in (first, last, step) if end]
            return last is None or any(map(_counts_from_the_end, ends))
        case Braced(items):
            return any(map(_counts_from_the_end, items))
    return bool(_steps_back(subscript)) or (
        isinstance(subscript, Unary) and subscript.operator == "-"
    )
