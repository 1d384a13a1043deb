"""Calls of Qiskit's gates, and definitions for those that stdgates.inc lacks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby
from typing import Any

from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    ControlledGate,
    Gate,
    Instruction,
    QuantumCircuit,
)
from qiskit.circuit.library import PhaseGate, XGate, get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.transpiler.passes import HighLevelSynthesis

from qasmproq.circuits.angles import is_unbound
from qasmproq.circuits.markers import is_marker
from qasmproq.circuits.names import STDGATES, Names
from qasmproq.circuits.wiring import Scope
from qasmproq.diagnostics import error
from qasmproq.source.instruction_notes import noted

_BUILT_IN = {"u": "U", "global_phase": "gphase"} | {name: name for name in STDGATES}
_standard_gates = cache(get_standard_gate_name_mapping)
# A line of a definition names no more of the instructions that run it.
_MOST_CALLERS = 8


@dataclass
class _Definition:
    name: str
    header: str
    body: tuple[str, ...]
    inner: list["_Definition"]
    callers: list[int] = field(default_factory=list)

    def add_caller(self, index: int) -> None:
        if len(self.callers) < _MOST_CALLERS and index not in self.callers:
            self.callers.append(index)
            for definition in self.inner:
                definition.add_caller(index)


@dataclass(frozen=True)
class _Call:
    name: str
    arguments: Sequence[Any]
    qubits: Sequence[str] = ()
    definition: _Definition | None = None

    def text(self, spelled: Callable[[Any], str]) -> str:
        arguments = f"({', '.join(map(spelled, self.arguments))})" if self.arguments else ""
        return f"{self.name}{arguments} {', '.join(self.qubits)}".rstrip() + ";"


class Gates:
    def __init__(self, names: Names) -> None:
        self._names = names
        self._by_text: dict[tuple[str, ...], _Definition] = {}
        # A gate is kept beside its id, which could otherwise be used again.
        self._by_id: dict[int, tuple[_Definition, Sequence[Any], object]] = {}

    def definitions(self) -> Iterator[str]:
        for each in self._by_text.values():
            head = f"gate {each.name}{each.header} {{"
            if each.name in _standard_gates():
                yield noted(" ".join([head, *each.body, "}"]), *each.callers)
            else:
                yield from (head, *(noted(f"  {line}", *each.callers) for line in each.body), "}")

    def call(self, instruction: CircuitInstruction, scope: Scope, index: int) -> str:
        call = self._call(instruction, scope)
        if call.definition:
            call.definition.add_caller(index)
        return call.text(scope.angle)

    def _call(self, instruction: CircuitInstruction, scope: Scope) -> _Call:
        name, qubits = instruction.name, scope.listed(instruction.qubits)
        is_standard = instruction.is_standard_gate() and name in _standard_gates()
        if is_standard and name in _BUILT_IN:
            return _Call(_BUILT_IN[name], instruction.params, qubits)
        if is_standard:
            definition, _ = self._defined(_standard_gates()[name], is_standard)
            return _Call(definition.name, instruction.params, qubits, definition)
        if modified := _with_modifiers(instruction.operation):
            return _Call(modified, instruction.params, qubits)
        definition, arguments = self._defined(instruction.operation, is_standard)
        return _Call(definition.name, arguments, qubits, definition)

    def _defined(self, gate: Any, is_standard: bool) -> tuple[_Definition, Sequence[Any]]:
        """The definition, and what its parameters stand for.

        Any but a standard gate takes each unbound angle of its body whole, because Qiskit's loader
        cannot multiply a gate's parameters.
        """
        if id(gate) in self._by_id:
            return self._by_id[id(gate)][:2]
        circuit = definition_of(gate)
        wires = {qubit: f"q{k}" for k, qubit in enumerate(circuit.qubits)}
        calls = list(self._calls(circuit, Scope(wires, {})))
        unbound = (angle for call in calls for angle in call.arguments if is_unbound(angle))
        angles = gate.params if is_standard else list(dict.fromkeys(unbound))
        scope = Scope(wires, dict(zip(angles, ordered_names(len(angles)), strict=True)))
        header = f"({', '.join(scope.symbols.values())})" if angles else ""
        header += f" {', '.join(wires.values())}"
        body = tuple(call.text(scope.angle) for call in calls)
        key = (gate.name, header, *body)
        if key not in self._by_text:
            # Qiskit and Aer know gates by name, so another `unitary` or `qft` would mislead them.
            name = (self._names.new if is_standard else self._names.numbered)(gate.name)
            inner = [call.definition for call in calls if call.definition]
            self._by_text[key] = _Definition(name, header, body, inner)
        self._by_id[id(gate)] = self._by_text[key], angles, gate
        return self._by_text[key], angles

    def _calls(self, circuit: QuantumCircuit, scope: Scope) -> Iterator[_Call]:
        if circuit.global_phase != 0:
            yield _Call("gphase", [circuit.global_phase])
        for instruction in circuit.data:
            if instruction.is_standard_gate() or is_gate(instruction.operation):
                yield self._call(instruction, scope)
            elif is_marker(instruction.operation):
                raise error(None, "a gate cannot hold an assertion", "add it after the gate")
            elif instruction.name not in ("barrier", "delay"):
                body = definition_of(instruction.operation)
                yield from self._calls(body, scope.inside(body, instruction))


def is_gate(operation: Any) -> bool:
    is_unitary = isinstance(operation, Gate) or not isinstance(operation, Instruction)
    return is_unitary and operation.num_qubits > 0


def ordered_names(count: int) -> list[str]:
    """Qiskit's loader binds a gate's arguments in the alphabetical order of its parameters."""
    return [f"p{k:0{len(str(count - 1))}}" for k in range(count)]


def definition_of(operation: Any) -> QuantumCircuit:
    if isinstance(operation, AnnotatedOperation) and _holds_marker(operation):
        message = "an assertion need not hold in the inverse, power or controlled form of its gates"
        raise error(None, message, "add assertions to the finished circuit")
    try:
        if (definition := getattr(operation, "definition", None)) is not None:
            return definition
        alone = QuantumCircuit(operation.num_qubits, operation.num_clbits)
        alone.append(operation, alone.qubits, alone.clbits)
        synthesised = HighLevelSynthesis(qubits_initially_zero=False)(alone)
    except QiskitError as fault:
        raise error(None, f"Qiskit cannot decompose `{operation.name}`: {fault.message}") from None
    if synthesised == alone:
        message = f"`{operation.name}` has no definition that OpenQASM could hold"
        raise error(None, message, "replace it with gates, measurements and resets")
    return synthesised


def _holds_marker(operation: Any) -> bool:
    if isinstance(operation, AnnotatedOperation):
        return _holds_marker(operation.base_op)
    if is_gate(operation):
        return False
    body = getattr(operation.definition, "data", ())
    return is_marker(operation) or any(_holds_marker(each.operation) for each in body)


def _with_modifiers(gate: Any) -> str | None:
    """One line says more than hundreds of gates do, and is quicker to simulate."""
    if not isinstance(gate, ControlledGate) or gate.num_qubits != gate.num_ctrl_qubits + 1:
        return None
    if gate.base_gate.base_class not in (XGate, PhaseGate):
        return None
    states = (gate.ctrl_state >> k & 1 for k in range(gate.num_ctrl_qubits))
    runs = [("ctrl" if bit else "negctrl", len(list(run))) for bit, run in groupby(states)]
    return "".join(f"{word}({count}) @ " for word, count in runs) + str(gate.base_gate.name)
