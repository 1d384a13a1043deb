"""What a gate call does: its operand counts, its cost, and its steps where they can be known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
from openqasm3 import ast

from qasmproq.passes.circuit import Matrix
from qasmproq.source.arithmetic import Lookup, NotConstant, Number, Undefined, evaluate
from qasmproq.source.constants import Constants
from qasmproq.source.reference import parse_statement
from qasmproq.source.scopes import Scope, Symbol
from qasmproq.source.standard_gates import STANDARD_GATES

# Gates that each call the last one twice reach any number of steps in a few lines.
MAX_STEPS = 1_000_000

Modifier = ast.GateModifierName
GateCall = ast.QuantumGate | ast.QuantumPhase


@dataclass(frozen=True)
class Step:
    """`matrix` on `targets`, where each control qubit has the bit that is paired with it.

    `vendor_phase` marks the U gate and its kin, whose global phase differs between toolchains.
    """

    matrix: Matrix
    targets: tuple[int, ...]
    controls: tuple[tuple[int, int], ...] = ()
    vendor_phase: bool = False

    def act_on(self, tensor: Matrix) -> None:
        """Apply in place to an array that has one leading axis for each qubit."""
        selection = [slice(None)] * tensor.ndim
        for qubit, bit in self.controls:
            selection[qubit] = slice(bit, bit + 1)
        view = np.moveaxis(tensor[tuple(selection)], self.targets, range(len(self.targets)))
        view[...] = (self.matrix @ view.reshape(len(self.matrix), -1)).reshape(view.shape)


@dataclass
class Gates:
    """Answers questions about calls. What only the vendor knows raises NotConstant."""

    _bodies: dict[Symbol, list[ast.Statement]] = field(default_factory=dict)
    _costs: dict[Symbol, int | None] = field(default_factory=dict)
    _lengths: dict[Symbol, int] = field(default_factory=dict)

    def signature(self, call: ast.QuantumGate, scope: Scope) -> tuple[int, int]:
        """How many arguments and qubits the call takes, controls included."""
        controls = len(_control_bits(call, Constants(scope).lookup))
        name = call.name.name
        if symbol := scope.lookup(name):
            node = symbol.node
            if isinstance(node, ast.QuantumGateDefinition | ast.QuantumGate):
                return len(node.arguments), len(node.qubits) + controls
        if name not in STANDARD_GATES:
            raise NotConstant(f"the gate `{name}`")
        return STANDARD_GATES[name].parameters, STANDARD_GATES[name].width + controls

    def body(self, symbol: Symbol) -> list[ast.Statement]:
        if symbol.statement.kind != "gate":
            raise NotConstant(f"the gate `{symbol.name}`")
        if symbol not in self._bodies:
            self._bodies[symbol] = [
                parse_statement(statement.span, symbol.scope.qasm2)
                for statement in symbol.statement.blocks[0].statements
                if statement.kind not in ("barrier", "<annotation>", "<pragma>")
            ]
        return self._bodies[symbol]

    def two_qubit_gates(self, call: ast.Statement, scope: Scope) -> int | None:
        """The CX count of the call as written, or None where the vendor's compiler decides it."""
        if isinstance(call, ast.QuantumPhase) and len(call.qubits) < 2:
            return 0
        if not isinstance(call, ast.QuantumGate):
            return None
        name = call.name.name
        changes = [m for m in call.modifiers if m.modifier is not Modifier.inv]
        if symbol := scope.lookup(name):
            return None if changes or symbol.statement.kind != "gate" else self._cost_of(symbol)
        if any(m.modifier is Modifier.pow or m.argument for m in changes):
            return None
        gate = STANDARD_GATES.get("c" * len(changes) + name)
        return gate.two_qubit_gates if gate else None

    def steps(
        self, call: GateCall, qubits: Sequence[int], scope: Scope, lookup: Lookup
    ) -> list[Step]:
        """The call on `qubits`, taken apart down to standard gates."""
        bits = _control_bits(call, lookup)
        controls = tuple(zip(qubits, bits, strict=False))
        targets = tuple(qubits[len(bits) :])
        # A `pow` lengthens a gate by an amount that is known only as it is taken apart.
        _require_length(self._length_of(call, scope))
        steps = list(islice(self._unmodified_steps(call, targets, scope, lookup), MAX_STEPS + 1))
        _require_length(len(steps))
        for modifier in reversed(call.modifiers):
            if modifier.modifier is Modifier.inv:
                steps = _inverse(steps)
            elif modifier.modifier is Modifier.pow and modifier.argument:
                steps = _power(steps, targets, _real(evaluate(modifier.argument, lookup)))
        return [replace(step, controls=controls + step.controls) for step in steps]

    def _unmodified_steps(
        self, call: GateCall, qubits: tuple[int, ...], scope: Scope, lookup: Lookup
    ) -> Iterator[Step]:
        if isinstance(call, ast.QuantumPhase):
            yield Step(np.exp([[1j * _real(evaluate(call.argument, lookup))]]), ())
            return
        name = call.name.name
        angles = [_real(evaluate(argument, lookup)) for argument in call.arguments]
        if self.signature(replace(call, modifiers=[]), scope) != (len(angles), len(qubits)):
            raise Undefined(f"`{name}` is called with the wrong number of arguments or qubits")
        if symbol := scope.lookup(name):
            yield from self._body_steps(symbol, angles, qubits)
        else:
            gate = STANDARD_GATES[name]
            vendor_phase = gate.name in ("u2", "u3") or (gate.name == "u" and angles[0] != 0)
            yield Step(gate.matrix(*angles), qubits, vendor_phase=vendor_phase)

    def _body_steps(
        self, symbol: Symbol, angles: list[float], qubits: tuple[int, ...]
    ) -> Iterator[Step]:
        body, header = self.body(symbol), symbol.node
        assert isinstance(header, ast.QuantumGateDefinition)
        arguments = dict(zip((a.name for a in header.arguments), angles, strict=True))
        wires = dict(zip((qubit.name for qubit in header.qubits), qubits, strict=True))

        def lookup(name: str) -> Number:
            return arguments[name] if name in arguments else Constants(symbol.scope).lookup(name)

        for call in body:
            if not isinstance(call, GateCall):
                raise NotConstant(f"a statement in `{symbol.name}` that is no gate call")
            names = [q.name if isinstance(q, ast.Identifier) else "" for q in call.qubits]
            if not wires.keys() >= set(names) or len(set(names)) < len(names):
                raise Undefined(f"a call in `{symbol.name}` has an unknown or repeated qubit")
            yield from self.steps(call, [wires[name] for name in names], symbol.scope, lookup)

    def _length_of(self, call: ast.Statement, scope: Scope) -> int:
        """The number of standard gates that the call is written with."""
        symbol = scope.lookup(call.name.name) if isinstance(call, ast.QuantumGate) else None
        if symbol is None or symbol.statement.kind != "gate":
            return 1
        if symbol not in self._lengths:
            lengths = (self._length_of(inner, symbol.scope) for inner in self.body(symbol))
            # An empty gate takes time to follow too.
            self._lengths[symbol] = sum(lengths) or 1
        return self._lengths[symbol]

    def _cost_of(self, symbol: Symbol) -> int | None:
        if symbol not in self._costs:
            costs = [self.two_qubit_gates(call, symbol.scope) for call in self.body(symbol)]
            self._costs[symbol] = None if None in costs else sum(filter(None, costs))
        return self._costs[symbol]


def unitary_of(steps: Sequence[Step], qubits: Sequence[int]) -> Matrix:
    """The product of `steps`, which act on nothing but `qubits`."""
    axis = {qubit: position for position, qubit in enumerate(qubits)}
    unitary = np.eye(1 << len(qubits), dtype=np.complex128)
    tensor = unitary.reshape((2,) * len(qubits) + (-1,))
    for step in steps:
        controls = tuple((axis[qubit], bit) for qubit, bit in step.controls)
        Step(step.matrix, tuple(axis[qubit] for qubit in step.targets), controls).act_on(tensor)
    return unitary


def _require_length(steps: int) -> None:
    if steps > MAX_STEPS:
        raise Undefined(f"it has more than the limit of {MAX_STEPS:,} steps")


def _control_bits(call: GateCall, lookup: Lookup) -> list[int]:
    bits: list[int] = []
    for modifier in call.modifiers:
        if modifier.modifier in (Modifier.ctrl, Modifier.negctrl):
            count = evaluate(modifier.argument, lookup) if modifier.argument else 1
            if not isinstance(count, int) or not 0 < count <= MAX_STEPS:
                raise Undefined(f"a gate cannot have {count} controls")
            bits += [int(modifier.modifier is Modifier.ctrl)] * count
    return bits


def _inverse(steps: list[Step]) -> list[Step]:
    return [replace(step, matrix=step.matrix.conj().T) for step in reversed(steps)]


def _power(steps: list[Step], qubits: tuple[int, ...], exponent: float) -> list[Step]:
    if exponent.is_integer() and len(steps) * abs(exponent) <= 1000:
        return (steps if exponent > 0 else _inverse(steps)) * int(abs(exponent))
    if len(qubits) > 10:
        raise Undefined("it takes a power of too wide a gate")
    from scipy.linalg import schur

    triangle, vectors = schur(unitary_of(steps, qubits), output="complex")
    # An eigenvalue of -1 is on the branch cut: rounding must not turn its angle into -π.
    angles = np.angle(np.diag(triangle) * np.exp(-1e-12j)) + 1e-12
    matrix = (vectors * np.exp(1j * exponent * angles)) @ vectors.conj().T
    return [Step(matrix, qubits, vendor_phase=any(step.vendor_phase for step in steps))]


def _real(value: Number) -> float:
    if isinstance(value, complex):
        raise Undefined("a gate's argument must be real")
    return float(value)
