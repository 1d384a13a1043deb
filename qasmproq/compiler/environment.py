"""The program as a predicate sees it: its constants and its gates."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from qasmproq.diagnostics import ProqError, Span, did_you_mean, error, placed_at
from qasmproq.language.syntax import Condition
from qasmproq.passes.circuit import Gate, Matrix, ProgramGate
from qasmproq.passes.subspace.dense import require_dense_fit
from qasmproq.program.effects import own_effects
from qasmproq.program.evaluation import evaluate
from qasmproq.program.expansion import (
    Expander,
    control_bits,
    gate_body,
    has_vendor_phase,
    signature,
)
from qasmproq.program.expression_parser import TOO_DEEP
from qasmproq.program.gate_table import LIBRARY
from qasmproq.program.nodes import Expr, GateCall, Modifier, symbols_in
from qasmproq.program.operands import check_names, with_article
from qasmproq.program.pitfalls import pitfalls, warn_of_dropped_remainders
from qasmproq.program.printer import printed, printed_gate
from qasmproq.program.program import Program
from qasmproq.program.standard_gates import standard_gates
from qasmproq.program.statement_parser import parse_expression, parse_gate
from qasmproq.program.steps import Step, unitary_of
from qasmproq.program.symbols import Scope, Symbol
from qasmproq.program.typed_nodes import const
from qasmproq.program.types import FLOAT
from qasmproq.program.values import Unknown, number, real
from qasmproq.source.outline import STANDARD_LIBRARIES

_WHOLE_NUMBERS = re.compile(r"[-+*/() 0-9]+")


@dataclass
class Resources:
    """What all the predicates of a program have drawn on."""

    program: Program
    gates: Expander
    files: dict[Path, None] = field(default_factory=dict)


@dataclass(frozen=True)
class ProgramEnvironment:
    """`is_let` holds in a `let`, whose value may be used where variables have moved on."""

    resources: Resources
    scope: Scope
    is_let: bool
    decide: Callable[[Condition], bool]
    reads: set[Symbol] = field(default_factory=set)

    def constant(self, name: Span) -> complex | None:
        symbol = self.scope.lookup_strictly(name.text)
        if symbol is None or symbol.role == "subroutine":
            return None
        self.reads.add(symbol)
        try:
            with placed_at(name):
                value = number(evaluate(parse_expression(name, self.scope), {}))
                return value if isinstance(value, complex) else complex(real(value))
        except Unknown:
            hint = "only the arguments of a gate in `apply(...)` may be known as late as run time"
            if symbol.type and symbol.type.kind == "bit":
                hint = f"choose by measured bits, as in `A if {name.text} == 1 else B`"
            if symbol.role == "loop variable":
                hint = "--unroll allows it if the loop has a constant range and no early exit"
            raise error(name, f"`{name.text}` is not a compile-time constant", hint) from None

    def constant_names(self) -> Iterable[str]:
        return self.scope.names("const", "loop variable")

    def holds(self, condition: Condition) -> bool:
        return self.decide(condition)

    def depends_on(self, path: Path) -> None:
        self.resources.files[path] = None

    def gate(self, call: Span, width: int) -> ProgramGate:
        node = parse_gate(call, self.scope)
        if node.operands:
            raise error(call, "expected a gate without its qubits", "write it as in `prep(theta)`")
        check_names(node, self.scope, call)
        self.reads.update(own_effects(node).reads)
        warn_of_dropped_remainders(node, {}, call, self.resources.gates.diagnostics)
        try:
            self._check_signature(node, width)
            node = self._settled_call(node)
            cost = self.resources.gates.two_qubit_gates(node)
            label = printed_gate(node, self.scope.qasm2)
        except RecursionError:
            raise error(call, TOO_DEEP) from None
        matrix = cache(lambda: self._matrix(node, width, call))
        return ProgramGate(
            label, width, cost, matrix, cache(lambda: self._gates(node, width, call))
        )

    def _check_signature(self, node: GateCall, width: int) -> None:
        name, body = node.name, gate_body(node)
        if body is None:
            if symbol := not node.definition and self.scope.lookup(name):
                raise error(None, f"`{name}` is {with_article(symbol)}, not a gate")
            if node.definition or self._may_be_the_vendors():
                return
            hint = did_you_mean(name, [*self.scope.names("gate"), *LIBRARY])
            raise error(None, f"unknown gate `{name}`", hint or "define it before the directive")
        arguments, qubits = signature(body)
        if arguments != len(node.arguments):
            raise error(None, f"`{name}` takes {arguments} argument(s), not {len(node.arguments)}")
        try:
            qubits += len(control_bits(node, {}))
        except Unknown:
            return
        if qubits != width:
            raise error(None, f"this gate is on {qubits} qubit(s), but its predicate is on {width}")

    def _may_be_the_vendors(self) -> bool:
        """A program with no library at all relies on gates that its vendor has built in."""
        unread = self.resources.program.unread
        return not unread or any(name not in STANDARD_LIBRARIES for name in unread)

    def _settled_call(self, node: GateCall) -> GateCall:
        """With values in place of the arguments that could mean something else at the check."""
        modifiers = tuple(
            Modifier(modifier.kind, modifier.argument and self._settled(modifier.argument, False))
            for modifier in node.modifiers
        )
        arguments = tuple(self._settled(argument, is_angle=True) for argument in node.arguments)
        return replace(node, modifiers=modifiers, arguments=arguments)

    def _settled(self, argument: Expr, is_angle: bool) -> Expr:
        """An angle becomes a float, as QDK takes no integer for one."""
        try:
            value = evaluate(argument, {})
        except Unknown as obstacle:
            if self.is_let:
                message = f"a `let` takes constants only, and {obstacle} is not one"
                raise error(None, message, "write this `apply` in the assertion itself") from None
            return argument
        angle = real(value)
        if argument.type.is_integral and not is_angle:
            return const(int(angle))
        return argument if _is_portable(argument) else const(angle)

    def _matrix(self, node: GateCall, width: int, call: Span) -> Matrix:
        require_dense_fit(width, 1 << width)
        hint = "put the whole predicate inside one `apply`, as in apply(g, A or B)"
        need = f"the matrix of `{node.name}` is needed here"
        steps = self._steps(node, width, call, need, hint)
        if has_vendor_phase(node, steps):
            message = f"`{node.name}` modifies a U gate, which toolchains do in different ways"
            raise error(None, message, hint)
        return unitary_of(steps, width)

    def _gates(self, node: GateCall, width: int, call: Span) -> tuple[Gate, ...]:
        need = f"a check for a device needs the gates inside `{node.name}`"
        hint = "give `apply` a defined gate with constant arguments, or compile without --device"
        return standard_gates(self._steps(node, width, call, need, hint))

    def _steps(self, node: GateCall, width: int, call: Span, need: str, hint: str) -> list[Step]:
        try:
            return self.resources.gates.expand(node, width, {}, call)
        except (Unknown, ProqError, RecursionError) as obstacle:
            reason = f"it depends on {obstacle}" if isinstance(obstacle, Unknown) else TOO_DEEP
            reason = obstacle.diagnostics[0].message if isinstance(obstacle, ProqError) else reason
            raise error(None, f"{need}, but {reason}", hint) from None


def _is_portable(argument: Expr) -> bool:
    """Whether it is real arithmetic that every toolchain does alike, at any place."""
    # OpenQASM 2 writes real numbers as integers, which QDK takes for no angle.
    is_real = argument.type == FLOAT and not _WHOLE_NUMBERS.fullmatch(printed(argument))
    return is_real and not symbols_in(argument) and not any(pitfalls(argument, {}))
