"""The lines that give a name its meaning or its value, wherever they stand."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from qasmproq.diagnostics import Span
from qasmproq.program.bodies import Place, definition_of
from qasmproq.program.effects import effects_of_body, own_effects
from qasmproq.program.nodes import Assign, Declare, Measure, within
from qasmproq.program.plain_gates import plain_gate
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import expressions_of, op_of
from qasmproq.program.symbols import Declaration, Scope, Symbol
from qasmproq.source.tree import Statement

_JUMPS = ("break", "continue", "return")


@dataclass
class _Causes:
    """Some lines, and the names that those read in turn."""

    lines: set[Span] = field(default_factory=set)
    reads: set[Symbol] = field(default_factory=set)


@dataclass
class _Uses:
    """Names are listed by where they are declared, which each level of a recursion shares.

    `assignments` are by the kind of type that they write, and `jumps` by their global statement.
    """

    places: dict[Statement, Place] = field(default_factory=dict)
    writers: dict[Span, list[Place]] = field(default_factory=lambda: defaultdict(list))
    measurements: dict[Span, list[Place]] = field(default_factory=lambda: defaultdict(list))
    callers: dict[Statement, list[Place]] = field(default_factory=lambda: defaultdict(list))
    assignments: dict[str, list[Place]] = field(default_factory=lambda: defaultdict(list))
    jumps: dict[Statement, list[Place]] = field(default_factory=lambda: defaultdict(list))


class Origins:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._causes: dict[Symbol, _Causes] = {}

    def lines(self, symbols: Iterable[Symbol]) -> set[Span]:
        lines, seen = set[Span](), set(symbols)
        pending = list(seen)
        while pending:
            symbol = pending.pop()
            if symbol not in self._causes:
                self._causes[symbol] = self._causes_of(symbol)
            causes = self._causes[symbol]
            lines |= causes.lines
            pending += causes.reads - seen
            seen |= causes.reads
        return lines

    def decisions(self, passed: Place, later: Place) -> set[Span]:
        """The jumps and conditions that led to `passed`, but for the blocks that hold both."""
        if not passed.enclosures:
            return set()
        causes = _Causes()
        for jump in self._uses.jumps[passed.top]:
            self._add_enclosed(causes, jump)
        for outer, block in passed.enclosures:
            if (outer, block) not in later.enclosures:
                _add(causes, outer, self._uses.places[outer].scope)
        return causes.lines | self.lines(causes.reads)

    def _causes_of(self, symbol: Symbol) -> _Causes:
        causes, declaration = _Causes(), symbol.declaration
        if declaration is None:
            return causes
        statement = declaration.statement
        if symbol.role in ("gate", "subroutine"):
            reads = effects_of_body(body).reads if (body := definition_of(symbol)) else set()
            outer = {
                s for s in reads if not (s.declaration and statement.span.holds(s.declaration.span))
            }
            return _Causes({statement.span}, outer)
        scope = declaration.before.parent if statement.blocks else declaration.after
        _add(causes, statement, scope or declaration.after)
        is_measured = symbol.role == "variable" and symbol.type and symbol.type.kind == "bit"
        is_measured = is_measured and not self._is_assigned(declaration)
        if (symbol.role == "qubit" or is_measured) and not symbol.is_parameter:
            # These have a history of their own. Only their size comes from elsewhere.
            causes.lines.clear()
        elif symbol.role not in ("const", "alias"):
            for place in self._setters(symbol, declaration):
                self._add_with_conditions(causes, place)
            causes.lines.update(place.header for place in self._misdirected(symbol))
        return causes

    def _setters(self, symbol: Symbol, declaration: Declaration) -> Iterator[Place]:
        """The lines that write it, and the calls that may run them."""
        uses = self._uses
        if declaration.statement.kind == "def":
            yield from uses.callers[declaration.statement]
        places = uses.writers[declaration.span] + uses.measurements[declaration.span]
        seen = set[Statement]()
        for place in places:
            yield place
            is_outside = not place.top.span.holds(declaration.span)
            if is_outside and place.top.kind == "def" and place.top not in seen:
                seen.add(place.top)
                places += uses.callers[place.top]

    def _misdirected(self, symbol: Symbol) -> Iterator[Place]:
        """The lines that write another variable of its kind, which may be a slip for this one."""
        if symbol.role == "variable" and symbol.type:
            yield from self._uses.assignments[symbol.type.kind]
            if symbol.type.kind == "bit":
                yield from (p for places in self._uses.measurements.values() for p in places)

    def _is_assigned(self, declaration: Declaration) -> bool:
        op = op_of(declaration.statement, declaration.after)
        has_value = isinstance(op, Declare) and op.value is not None
        return has_value or bool(self._uses.writers[declaration.span])

    def _add_with_conditions(self, causes: _Causes, place: Place) -> None:
        for each in (place, *self._uses.jumps[place.top]):
            self._add_enclosed(causes, each)

    def _add_enclosed(self, causes: _Causes, place: Place) -> None:
        _add(causes, place.statement, place.scope)
        for outer, _ in place.enclosures:
            _add(causes, outer, self._uses.places[outer].scope)

    @cached_property
    def _uses(self) -> _Uses:
        uses = _Uses()
        for place in self._program.places():
            if place.statement.blocks:
                uses.places[place.statement] = place
            elif place.statement.kind in _JUMPS:
                uses.jumps[place.top].append(place)
            elif plain_gate(place.statement, place.scope):
                continue
            op = op_of(place.statement, place.scope)
            effects = own_effects(op)
            ops = {type(part) for part in within(op)}
            for symbol in effects.writes:
                if symbol.declaration and symbol.declaration.statement is not place.statement:
                    is_measured = Measure in ops and Assign not in ops
                    table = uses.measurements if is_measured else uses.writers
                    table[symbol.declaration.span].append(place)
                    if isinstance(op, Assign) and symbol.type:
                        uses.assignments[symbol.type.kind].append(place)
            for symbol in effects.reads:
                if symbol.role == "subroutine" and symbol.declaration:
                    uses.callers[symbol.declaration.statement].append(place)
        return uses


def _add(causes: _Causes, statement: Statement, scope: Scope) -> None:
    """The statement without its blocks."""
    for span, node in expressions_of(statement, scope):
        causes.lines.add(span)
        causes.reads |= own_effects(node).reads
