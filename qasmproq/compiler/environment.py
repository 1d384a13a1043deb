"""The program as a predicate sees it: its constants and its gates."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from openqasm3 import ast, dumps

from qasmproq.diagnostics import Span, did_you_mean, error
from qasmproq.passes.circuit import Matrix, ProgramGate
from qasmproq.passes.subspace.dense import require_dense_fit
from qasmproq.source.arithmetic import NotConstant, Undefined
from qasmproq.source.constants import Constants
from qasmproq.source.gates import Gates, Modifier, unitary_of
from qasmproq.source.names_in import check_names
from qasmproq.source.program import STANDARD_LIBRARIES, Program
from qasmproq.source.reference import parse_from_directive
from qasmproq.source.standard_gates import STANDARD_GATES


@dataclass
class Resources:
    """What all the predicates of a program have drawn on."""

    program: Program
    gates: Gates = field(default_factory=Gates)
    files: dict[Path, None] = field(default_factory=dict)


@dataclass(frozen=True)
class ProgramEnvironment:
    """`is_let` holds in a `let`, whose value may be used where variables have moved on."""

    resources: Resources
    constants: Constants
    is_let: bool

    def constant(self, name: Span) -> complex | None:
        symbol = self.constants.scope.lookup(name.text)
        if symbol is None:
            return None
        try:
            return complex(self.constants.lookup(name.text))
        except NotConstant:
            hint = "only the arguments of a gate in `apply(...)` may be known as late as run time"
            raise error(name, f"`{name.text}` is not a compile-time constant", hint) from None
        except (Undefined, OverflowError) as reason:
            raise error(name, f"`{name.text}` has no value: {reason}") from None

    def constant_names(self) -> Iterable[str]:
        return self.constants.scope.names("const")

    def depends_on(self, path: Path) -> None:
        self.resources.files[path] = None

    def gate(self, call: Span, width: int) -> ProgramGate:
        scope = self.constants.scope
        node = parse_from_directive(call, scope.qasm2, "", " q;")
        if not isinstance(node, ast.QuantumGate) or len(node.qubits) != 1:
            raise error(call, "expected a gate without its qubits", "write it as in `prep(theta)`")
        try:
            self._check_signature(node, call, width)
            self._settle_arguments(node, call)
            cost = self.resources.gates.two_qubit_gates(node, scope)
        except (Undefined, RecursionError) as reason:
            raise error(call, f"this gate cannot be applied: {reason}") from None
        label = dumps(node).strip().removesuffix(" q;")
        label = label.replace("**", "^") if scope.qasm2 else label
        return ProgramGate(label, width, cost, cache(lambda: self._matrix(node, width)))

    def _check_signature(self, node: ast.QuantumGate, call: Span, width: int) -> None:
        name, scope = node.name.name, self.constants.scope
        symbol = scope.lookup(name)
        if symbol and symbol.role != "gate":
            raise error(call, f"`{name}` is a {symbol.role}, not a gate")
        try:
            arguments, qubits = self.resources.gates.signature(node, scope)
        except NotConstant:
            if symbol or name in STANDARD_GATES or self._may_be_the_vendors():
                return
            hint = did_you_mean(name, [*scope.names("gate"), *STANDARD_GATES])
            hint = hint or "define it before the directive"
            raise error(call, f"unknown gate `{name}`", hint) from None
        if arguments != len(node.arguments):
            raise error(call, f"`{name}` takes {arguments} argument(s), not {len(node.arguments)}")
        if qubits != width:
            raise error(call, f"this gate is on {qubits} qubit(s), but its predicate is on {width}")

    def _may_be_the_vendors(self) -> bool:
        """A program with no library at all relies on gates that its vendor has built in."""
        unread = self.resources.program.unread
        return not unread or any(name not in STANDARD_LIBRARIES for name in unread)

    def _settle_arguments(self, node: ast.QuantumGate, call: Span) -> None:
        """Put values in place of the arguments that could mean something else at the check."""
        for position, argument in enumerate(node.arguments):
            node.arguments[position] = self._settled(argument, call, float)
        for modifier in node.modifiers:
            if modifier.argument:
                modifier.argument = self._settled(modifier.argument, call, int)

    def _settled(self, argument: ast.Expression, call: Span, whole: type) -> ast.Expression:
        """A whole number becomes a `whole`: QDK takes no integer for an angle."""
        names = check_names(argument, self.constants.scope, call)
        try:
            value = self.constants.value(argument)
        except NotConstant as obstacle:
            if self.is_let:
                message = f"a `let` takes constants only, and {obstacle} is not one"
                raise error(call, message, "write this `apply` in the assertion itself") from None
            return argument
        if isinstance(value, complex):
            raise Undefined("a gate's argument must be real")
        if not names and not (isinstance(value, int) and whole is float):
            return argument
        if whole is int and isinstance(value, int):
            return ast.IntegerLiteral(value)
        return ast.FloatLiteral(float(value))

    def _matrix(self, node: ast.QuantumGate, width: int) -> Matrix:
        require_dense_fit(width, 1 << width)
        hint = "put the whole predicate inside one `apply`, as in apply(g, A or B)"
        try:
            steps = self.resources.gates.steps(
                node, range(width), self.constants.scope, self.constants.lookup
            )
        except (NotConstant, Undefined, RecursionError) as obstacle:
            reason = f"it depends on {obstacle}" if isinstance(obstacle, NotConstant) else obstacle
            message = f"the matrix of `{node.name.name}` is needed here, but {reason}"
            raise error(None, message, hint) from None
        is_power = any(modifier.modifier is Modifier.pow for modifier in node.modifiers)
        if any(step.vendor_phase and (step.controls or is_power) for step in steps):
            message = f"`{node.name.name}` modifies a U gate, which toolchains do in different ways"
            raise error(None, message, hint)
        return unitary_of(steps, range(width))
