"""Reading contracts: their gates and predicates, and the names that stand for every value."""

import math
import random
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import count

from qasmproq.compiler.cases.splitting import constant_choice
from qasmproq.compiler.environment import ProgramEnvironment, Resources
from qasmproq.diagnostics import (
    Diagnostic,
    Diagnostics,
    ProqError,
    Span,
    did_you_mean,
    error,
    placed_at,
)
from qasmproq.language import syntax
from qasmproq.language.evaluation import evaluate, evaluate_predicate
from qasmproq.language.syntax import Expression
from qasmproq.language.values import Value, count_qubits
from qasmproq.passes.subspace.forms import Subspace
from qasmproq.program.bodies import Place, definition_of, places_in
from qasmproq.program.effects import effects_of_definition
from qasmproq.program.expansion import check_count, control_bits, gate_body, library_gate, signature
from qasmproq.program.expression_parser import TOO_DEEP
from qasmproq.program.gate_table import LIBRARY
from qasmproq.program.nodes import GateCall, symbols_in
from qasmproq.program.operands import check_names, with_article
from qasmproq.program.program import Program
from qasmproq.program.statement_parser import op_of, parse_gate
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.types import FLOAT
from qasmproq.source.tree import CALLS, Statement

# A value for each free name.
Point = Mapping[str, float]

# Each free name gets a value from each band, of either sign. A rotation comes round only after 4π,
# and a fractional power of one jumps on the way.
_BANDS = ((0.2, 1), (1, math.pi), (math.pi, math.tau), (math.tau, 2 * math.tau), (2 * math.tau, 99))
# A wider gate gets one round of the bands.
_ROUNDS, _QUICK_WIDTH = 3, 16
# So that a report can give the very value that was tried.
_DECIMALS = 4


@dataclass(frozen=True)
class Terms:
    """A contract at one point, whose values `scope` has as constants.

    `reference` is None for `takes`, which has `subspaces` instead, and for `equals id`.
    """

    scope: Scope
    width: int
    gate: GateCall
    reference: GateCall | None
    subspaces: tuple[Subspace, ...]


@dataclass(frozen=True, eq=False)
class Contract:
    """`ordinal` counts the contracts before it. `lets` has the value of each, or its fault."""

    name: str
    ordinal: int
    place: Place
    syntax: syntax.Contract
    resources: Resources
    lets: Mapping[str, Value | ProqError] = field(repr=False)

    @property
    def program(self) -> Program:
        return self.resources.program

    @cached_property
    def calls(self) -> list[GateCall]:
        """Its gate, and then the others that it names."""
        parts = syntax.expressions_in(self.syntax.predicates)
        applied = (part.gate for part in parts if isinstance(part, syntax.Apply))
        spans = filter(None, (self.syntax.gate, self.syntax.reference, *applied))
        return [parse_gate(span, self.place.scope) for span in spans]

    @cached_property
    def free_names(self) -> list[str]:
        names = (symbol.name for call in self.calls for symbol in symbols_in(call))
        free = (name for name in names if name[0] != "$" and not self.place.scope.lookup(name))
        return list(dict.fromkeys(free))

    @cached_property
    def inputs(self) -> list[Symbol]:
        """Those that its calls or their bodies read."""
        read = {symbol for call in self.calls for symbol in symbols_in(call)}
        for call in self.calls:
            if not library_gate(call) and (body := gate_body(call)):
                read.update(effects_of_definition(body).reads)
        return [s for s in self.place.scope.symbols() if s.role == "input" and s in read]

    @cached_property
    def points(self) -> list[Point]:
        """The same in every run. The first has small angles, for the sake of the report."""
        if not self.free_names:
            return [{}]
        draw = random.Random(0)
        first, *rest = [(sign * low, sign * high) for low, high in _BANDS for sign in (1, -1)]
        points: list[Point] = [
            {name: round(draw.uniform(*first), _DECIMALS) for name in self.free_names}
        ]
        width = _call(self.syntax.gate, self._scope_at(points[0]))[1]
        rest += [first, *rest] * (_ROUNDS - 1 if width <= _QUICK_WIDTH else 0)
        columns = {name: draw.sample(rest, len(rest)) for name in self.free_names}
        for row in range(len(rest)):
            points.append({n: round(draw.uniform(*c[row]), _DECIMALS) for n, c in columns.items()})
        return points

    def definitions(self, calls: Iterable[GateCall]) -> list[Statement]:
        """Those of the program's gates that `calls` come to."""
        found: dict[Statement, None] = {}
        waiting = list(calls)
        while waiting:
            gate = waiting.pop().definition
            body = definition_of(gate) if gate else None
            if gate and gate.declaration and body and gate.declaration.statement not in found:
                found[gate.declaration.statement] = None
                ops = (op_of(place.statement, place.scope) for place in places_in(body, CALLS))
                waiting += [op for op in ops if isinstance(op, GateCall)]
        return list(found)

    def at(self, point: Point, diagnostics: Diagnostics) -> Terms:
        written, scope = self.syntax, self._scope_at(point)
        gate, width = _call(written.gate, scope)
        if not written.reference:
            subspaces = (self._subspace(p, scope, width, diagnostics) for p in written.predicates)
            return Terms(scope, width, gate, None, tuple(subspaces))
        reference, other_width = _call(written.reference, scope)
        if library_gate(reference) is LIBRARY["id"] and other_width <= width:
            return Terms(scope, width, gate, None, ())
        if other_width != width:
            message = f"this gate is on {count_qubits(other_width)}, but the other is on {width}"
            raise error(written.reference, message, "define a gate that takes the same qubits")
        return Terms(scope, width, gate, reference, ())

    def _scope_at(self, point: Point) -> Scope:
        constants = (Symbol(name, "const", type=FLOAT, value=v) for name, v in point.items())
        return self.place.scope.with_symbols(constants)

    def _subspace(
        self, predicate: Expression, scope: Scope, width: int, diagnostics: Diagnostics
    ) -> Subspace:
        for part in syntax.expressions_in(predicate):
            if isinstance(part, syntax.Name):
                if isinstance(fault := self.lets.get(part.word), ProqError):
                    raise fault
            elif isinstance(part, syntax.Apply):
                _require_fixed(parse_gate(part.gate, scope), part.gate)
        lets = {name: v for name, v in self.lets.items() if not isinstance(v, ProqError)}
        decide = partial(constant_choice, replace(self.place, scope=scope), lets, diagnostics)
        environment = ProgramEnvironment(self.resources, scope, is_let=False, decide=decide)
        assertion = syntax.Assert(predicate.span, None, (), predicate)
        subspace = evaluate_predicate(assertion, lets, environment, diagnostics)
        if subspace.width != width:
            message = f"this is on {count_qubits(subspace.width)}, but the gate is on {width}"
            hint = "describe all the gate's qubits, controls first; `* any(1)` leaves one free"
            raise error(predicate.span, message, hint)
        return subspace


def contracts_in(
    directives: Mapping[Place, syntax.Directive], names: Mapping[Span, str], resources: Resources
) -> list[Contract]:
    """Those that have a name in `names`, which is by their spans in the user's files."""
    if not any(isinstance(directive, syntax.Contract) for directive in directives.values()):
        return []
    values: dict[str, Value] = {}
    faults: dict[str, ProqError] = {}
    contracts, ordinals = [], count()
    for place, directive in directives.items():
        if isinstance(directive, syntax.Let) and not place.enclosures:
            log, name = resources.gates.diagnostics, directive.name.text
            decide = partial(constant_choice, place, values, log)
            environment = ProgramEnvironment(resources, place.scope, is_let=True, decide=decide)
            try:
                values[name] = evaluate(directive.predicate, values, environment, log)
            except ProqError as fault:
                faults[name] = fault
        elif isinstance(directive, syntax.Contract):
            ordinal, lets = next(ordinals), {**values, **faults}
            if (given := names.get(directive.span.original)) is not None:
                contracts.append(Contract(given, ordinal, place, directive, resources, lets))
    return contracts


def check_contracts(
    contracts: Collection[Contract], diagnostics: Diagnostics, is_left_out: bool
) -> None:
    """Report all that is wrong with them short of simulating."""
    for contract in contracts:
        with diagnostics.collecting(), placed_at(contract.syntax.span):
            try:
                _check(contract, diagnostics)
            except RecursionError:
                raise error(None, TOO_DEEP) from None
            if is_left_out:
                message = "this contract is left out and not checked, because it adds no gates"
                hint = "`qasmproq run` decides it"
                diagnostics.add(Diagnostic("note", message, contract.syntax.span, hint))


def _check(contract: Contract, diagnostics: Diagnostics) -> None:
    for name in filter(contract.lets.__contains__, contract.free_names):
        hint = "declare it with `const`; for every value, choose another name"
        raise error(None, f"a gate's argument cannot be the `let` named `{name}`", hint)
    terms = contract.at(contract.points[0], diagnostics)
    if terms.subspaces and terms.subspaces[1].rank == 1 << terms.width:
        message = "every state satisfies this predicate, so the contract says nothing"
        diagnostics.warn(contract.syntax.predicates[1].span, message)


def _call(span: Span, scope: Scope) -> tuple[GateCall, int]:
    """With the number of its qubits."""
    call = parse_gate(span, scope)
    check_names(call, scope, span)
    _require_fixed(call, span)
    with placed_at(span):
        arguments, width = _signature(call, scope)
        check_count(call.name, "argument", arguments, len(call.arguments))
        counts = (modifier for modifier in call.modifiers if modifier.kind.endswith("ctrl"))
        for name in (s for modifier in counts for s in symbols_in(modifier)):
            if name.role != "const" or not name.declaration:
                message = f"the number of controls must be a constant, and `{name.name}` is none"
                raise error(None, message, "write a number, or declare it with `const`")
        width += len(control_bits(call, {}))
    if not width:
        raise error(span, "this gate is on no qubit", "a contract ignores the global phase")
    return call, width


def _signature(call: GateCall, scope: Scope) -> tuple[int, int]:
    if body := gate_body(call):
        return signature(body)
    if call.name == "gphase" and not call.definition:
        return 1, 0
    if symbol := not call.definition and scope.lookup(call.name):
        hint = "a contract is about a `gate`; elsewhere, use `assert`"
        raise error(None, f"`{call.name}` is {with_article(symbol)}, not a gate", hint)
    guess = None if call.definition else did_you_mean(call.name, [*scope.names("gate"), *LIBRARY])
    message = f"the gate `{call.name}` has no definition, so the contract cannot be decided"
    raise error(None, message, guess or "define it with `gate`, before the contract")


def _require_fixed(call: GateCall, span: Span) -> None:
    for symbol in symbols_in(call):
        if symbol.role not in ("const", "input") and not symbol.fault:
            message = f"`{symbol.name}` is {with_article(symbol)}, which a contract cannot read"
            hint = "use a `const`; for every value, use a name that the program does not declare"
            raise error(span, message, hint)
