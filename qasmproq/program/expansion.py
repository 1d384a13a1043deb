"""What a gate call does: its operands, its steps and its cost."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from qasmproq.diagnostics import Diagnostics, ProqError, Span, did_you_mean, error
from qasmproq.program.bodies import Body, definition_of
from qasmproq.program.effects import effects_of_definition
from qasmproq.program.evaluation import evaluate, holds, iterations, known, qubits, updates
from qasmproq.program.gate_table import LIBRARY, LibraryGate
from qasmproq.program.nodes import (
    Assign,
    Chain,
    Declare,
    Expr,
    For,
    GateCall,
    Idle,
    If,
    Modifier,
    Op,
    Opaque,
)
from qasmproq.program.pitfalls import warn_of_dropped_remainders
from qasmproq.program.statement_parser import op_of
from qasmproq.program.steps import REFLECTIONS, Step, inverse, phase_step, principal_power
from qasmproq.program.symbols import Symbol
from qasmproq.program.typed_nodes import const
from qasmproq.program.values import Value, Values, Wire, Wires, integer, real

# Gates that each call the last one twice reach any number of steps in a few lines.
MAX_STEPS = 1_000_000

# A longer repetition is replaced by the power of its matrix, where that is small enough.
_LONGEST_REPETITION = 10_000
_WIDEST_MATRIX = 10
_MOST_CACHED_CALLS = 4096
# The specification gives these a global phase that Qiskit and Braket do not.
_U_GATES = ("u", "u2", "u3")
_CX_IN_TOFFOLI = 6


def broadcast(call: GateCall, values: Values) -> list[list[Wire]]:
    """The qubits of each application of the gate."""
    operands = [qubits(operand, values) for operand in call.operands]
    sizes = {len(operand.items) for operand in operands if not operand.is_single}
    if len(sizes) > 1:
        listed = " and ".join(map(str, sorted(sizes)))
        raise error(None, f"a gate cannot be broadcast over registers of {listed} qubits")
    rows = [
        [operand.items[0 if operand.is_single else position] for operand in operands]
        for position in range(sizes.pop() if sizes else 1)
    ]
    for row in rows if len(operands) > 1 else ():
        if len(set(row)) < len(row):
            twice = next(wire for wire in row if row.count(wire) > 1)
            raise error(None, f"`{twice}` is used twice in one gate")
    return rows


def library_gate(call: GateCall) -> LibraryGate | None:
    """An `opaque` gate is the library's, if that has one of its name."""
    is_defined = call.definition and definition_of(call.definition)
    return None if is_defined else LIBRARY.get(call.name)


def gate_body(call: GateCall) -> Body | None:
    gate = library_gate(call)
    if gate:
        return gate.body
    return definition_of(call.definition) if call.definition else None


def signature(body: Body) -> tuple[int, int]:
    """How many arguments and qubits a gate takes."""
    width = sum(parameter.role == "qubit" for parameter in body.parameters)
    return len(body.parameters) - width, width


def control_bits(call: GateCall, values: Values) -> list[int]:
    bits: list[int] = []
    for modifier in call.modifiers:
        if modifier.kind in ("ctrl", "negctrl"):
            count = integer(evaluate(modifier.argument, values)) if modifier.argument else 1
            if not 0 < count <= MAX_STEPS:
                raise error(None, f"a gate takes from 1 to {MAX_STEPS:,} controls")
            bits += [int(modifier.kind == "ctrl")] * count
    return bits


def has_vendor_phase(call: GateCall, steps: Sequence[Step]) -> bool:
    """Whether what the call does depends on the global phase of a U gate."""
    is_power = any(modifier.kind == "pow" for modifier in call.modifiers)
    return any(step.vendor_phase and (step.controls or is_power) for step in steps)


@dataclass
class Expander:
    """Takes calls apart. Warnings go to `diagnostics`. `gate_names` are for suggestions."""

    diagnostics: Diagnostics = field(default_factory=Diagnostics)
    gate_names: Sequence[str] = ()
    missing_include: str | None = None
    _steps: dict[object, list[Step]] = field(default_factory=dict)
    _lengths: dict[Body, int] = field(default_factory=dict)
    _costs: dict[Body, int | None] = field(default_factory=dict)

    def expand(self, call: GateCall, width: int, values: Values, span: Span) -> list[Step]:
        """The call at `span`, on the qubits from 0 to `width` - 1."""
        warn_of_dropped_remainders(call, values, span, self.diagnostics)
        bits = control_bits(call, values)
        if len(bits) > width:
            raise error(None, "the number of controls does not fit the qubits listed")
        angles = tuple([self.angle(argument, values) for argument in call.arguments])
        steps = self._unmodified(call, angles, width - len(bits), values)
        for modifier in reversed(call.modifiers):
            steps = self._modified(steps, modifier, width - len(bits), values)
        if bits:
            controls, places = tuple(enumerate(bits)), range(len(bits), width)
            moved = (step.moved(places) for step in steps)
            steps = [step._replace(controls=controls + step.controls) for step in moved]
        return steps

    def angle(self, argument: Expr, values: Values) -> float:
        return real(evaluate(argument, values))

    def undefined(self, call: GateCall, width: int) -> list[Step]:
        hint = None if call.definition else did_you_mean(call.name, [*self.gate_names, *LIBRARY])
        if self.missing_include:
            hint = f"{self.missing_include} was not found; name its folder with -I"
        message = f"the gate `{call.name}` has no definition to simulate"
        raise error(None, message, hint or "define it with `gate`")

    def two_qubit_gates(self, call: GateCall) -> int | None:
        """The CX count of the call as written, or None where the vendor's compiler decides it."""
        changes = [modifier for modifier in call.modifiers if modifier.kind != "inv"]
        if call.name == "gphase" and not call.definition:
            return 0 if len(call.operands) < 2 else None
        gate, body = library_gate(call), gate_body(call)
        counts = [known(m.argument, {}) if m.argument else 1 for m in changes if m.kind != "pow"]
        if changes:
            if gate is None or len(counts) < len(changes) or None in counts:
                return None
            return self._controlled_cost(gate, sum(integer(count or 0) for count in counts))
        if body and body not in self._costs:
            self._costs[body] = None
            ops = [op for op in _ops(body) if not isinstance(op, Idle)]
            costs = [self.two_qubit_gates(op) if isinstance(op, GateCall) else None for op in ops]
            self._costs[body] = None if None in costs else sum(filter(None, costs))
        return self._costs[body] if body else None

    def _controlled_cost(self, gate: LibraryGate, controls: int) -> int | None:
        if not isinstance(gate.definition, str):
            if controls == 1:
                return 1 if gate.name in REFLECTIONS else 2
            return _CX_IN_TOFFOLI if (gate.name, controls) == ("x", 2) else None
        name = "c" * min(controls, _WIDEST_MATRIX) + gate.name
        return self.two_qubit_gates(GateCall((), name, None, (), ()))

    def _unmodified(
        self, call: GateCall, angles: tuple[float, ...], width: int, values: Values
    ) -> list[Step]:
        if call.name == "gphase" and not call.definition:
            check_count(call.name, "argument", 1, len(angles))
            return [phase_step(angles[0])]
        gate, body = library_gate(call), gate_body(call)
        if body is None:
            return self.undefined(call, width)
        # Some toolchains let a gate read global variables.
        reads = () if gate else effects_of_definition(body).reads
        outer = {symbol: values[symbol] for symbol in reads if symbol in values}
        key = body, angles, width, frozenset(outer.items())
        if key not in self._steps:
            arguments, wanted_width = signature(body)
            check_count(call.name, "argument", arguments, len(angles))
            check_count(call.name, "qubit", wanted_width, width)
            if len(self._steps) > _MOST_CACHED_CALLS:
                self._steps.clear()
            _require_length(self._length_of(body, call.name))
            steps = self._library(gate, angles) if gate else self._defined(body, angles, outer)
            self._steps[key] = steps
        return self._steps[key]

    def _library(self, gate: LibraryGate, angles: tuple[float, ...]) -> list[Step]:
        if isinstance(gate.definition, str):
            steps = self._defined(gate.body, angles, {})
        else:
            steps = [Step(gate.name, gate.definition(*angles), (0,))]
        is_disputed = gate.name in _U_GATES and (gate.name != "u" or angles[0] != 0)
        return [step._replace(vendor_phase=is_disputed) for step in steps]

    def _defined(self, body: Body, angles: tuple[float, ...], outer: Values) -> list[Step]:
        own = body.parameters[len(angles) :]
        values: dict[Symbol, Value] = {**outer, **dict(zip(body.parameters, angles, strict=False))}
        values |= {qubit: Wires([Wire(qubit, 0)], is_single=True) for qubit in own}
        steps: list[Step] = []
        for call, span in calls_in(body, values):
            for row in broadcast(call, values):
                if any(wire.symbol not in own for wire in row):
                    raise error(None, "a gate's definition can act only on its own qubits")
                places = [own.index(wire.symbol) for wire in row]
                steps += [step.moved(places) for step in self.expand(call, len(row), values, span)]
                _require_length(len(steps))
        return steps

    def _modified(
        self, steps: list[Step], modifier: Modifier, width: int, values: Values
    ) -> list[Step]:
        if modifier.kind != "pow" or modifier.argument is None:
            return inverse(steps) if modifier.kind == "inv" else steps
        exponent = real(evaluate(modifier.argument, values))
        longest = _LONGEST_REPETITION if width <= _WIDEST_MATRIX else MAX_STEPS
        if exponent.is_integer() and (len(steps) or 1) * (abs(exponent) - 1) <= longest:
            return (steps if exponent > 0 else inverse(steps)) * int(abs(exponent))
        if width > _WIDEST_MATRIX:
            message = f"cannot work out the power {exponent:g} of so wide a gate"
            raise error(None, message, "write the power as a gate of its own")
        return [principal_power(steps, width, exponent)]

    def _length_of(self, body: Body, name: str) -> int:
        """The number of primitives that a gate is written with, outside its loops."""
        if body not in self._lengths:
            self._lengths[body] = 0
            try:
                inner = [(gate_body(op), op.name) for op in _ops(body) if isinstance(op, GateCall)]
                length = sum(self._length_of(each, name) if each else 1 for each, name in inner)
            except (ProqError, RecursionError):
                del self._lengths[body]
                raise
            # An empty gate takes time to follow too.
            self._lengths[body] = length or 1
        if not self._lengths[body]:
            message = f"the last definition of the gate `{name}` calls itself"
            raise error(None, message, "give each definition its own name")
        return self._lengths[body]


def _ops(body: Body) -> list[Op]:
    return [op_of(statement, scope) for statement, scope in body]


def calls_in(body: Body, values: dict[Symbol, Value]) -> Iterator[tuple[GateCall, Span]]:
    """Those that a gate's body makes. `values` follows its loops."""
    for statement, scope in body:
        yield from _calls_of(op_of(statement, scope), statement.span, values)


def _calls_of(op: Op, span: Span, values: dict[Symbol, Value]) -> Iterator[tuple[GateCall, Span]]:
    match op:
        case GateCall() if not op.has_calls:
            yield op, span
        case Declare() | Assign() if not op.has_calls:
            values |= updates(op, values)
        case Chain(ops):
            for part in ops:
                yield from _calls_of(part, span, values)
        case If(arms):
            taken = (arm for arm in arms if not arm.condition or holds(arm.condition, values))
            if arm := next(taken, None):
                yield from calls_in(arm.body, values)
        case For(variable, _, body):
            _require_length(len(rounds := iterations(op, values)))
            for value in rounds:
                values |= updates(Declare(variable, const(value)), values)
                yield from calls_in(body, values)
        case Opaque(fault):
            raise fault
        case _ if not isinstance(op, Idle):
            raise error(None, "this gate's definition does more than call gates", "make it a `def`")


def _require_length(steps: int) -> None:
    if steps > MAX_STEPS:
        message = f"this gate has more than the limit of {MAX_STEPS:,} steps"
        raise error(None, message, "simulate a smaller case")


def check_count(name: str, noun: str, wanted: int, given: int) -> None:
    if given != wanted:
        raise error(None, f"`{name}` takes {wanted} {noun}{'s' * (wanted != 1)}, not {given}")
