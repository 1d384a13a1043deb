"""A circuit as annotated OpenQASM, in which each line says which instruction it came from.

Qiskit's exporter drops labels and phases, refuses `initialize` and appended circuits, and does not
tell its lines' origins.
"""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from qiskit.circuit import CASE_DEFAULT, CircuitInstruction, Parameter, QuantumCircuit
from qiskit.circuit.classical import expr

from qasmproq.circuits.angles import is_unbound
from qasmproq.circuits.arguments import require_circuit
from qasmproq.circuits.claims import Claim, Operand
from qasmproq.circuits.classical import Expressions, duration_text, type_text
from qasmproq.circuits.gates import Gates, definition_of, is_gate
from qasmproq.circuits.markers import MarkerReader, is_marker
from qasmproq.circuits.names import Names, unique_names
from qasmproq.circuits.wiring import Registers, Scope
from qasmproq.diagnostics import ProqError, error
from qasmproq.source.instruction_notes import instruction_label, noted

_ASSERT = "#pragma proq assert "


@dataclass(frozen=True)
class Export:
    """`parameters` are the circuit's, by the names of their `input`s."""

    text: str
    parameters: Mapping[str, Parameter]


def export(circuit: QuantumCircuit, keeps_layout: bool = True) -> Export:
    """With `keeps_layout`, a transpiled circuit is written on physical qubits."""
    require_circuit(circuit)
    return _Exporter(circuit).export(keeps_layout and _is_laid_out(circuit))


def _is_laid_out(circuit: QuantumCircuit) -> bool:
    """Without a backend, `transpile` makes a layout only to record the swaps that it took out."""
    if (layout := circuit.layout) is None:
        return False
    is_unmoved = all(layout.initial_layout[k] == qubit for k, qubit in enumerate(circuit.qubits))
    return not (is_unmoved and layout.final_layout)


class _Exporter:
    def __init__(self, circuit: QuantumCircuit) -> None:
        self._circuit = circuit
        named = [*circuit.cregs, *circuit.parameters, *circuit.qregs, *circuit.iter_vars()]
        self._names = Names(each.name for each in named)
        self._registers, self._gates = Registers(self._names), Gates(self._names)
        self._markers = MarkerReader(circuit)
        self._claims: list[Claim] = []
        self._loop_variables: set[object] = set()
        self._index = 0

    def export(self, is_physical: bool) -> Export:
        circuit, registers = self._circuit, self._registers
        registers.declare_bits(circuit)
        given = [*circuit.parameters, *circuit.iter_input_vars()]
        inputs = {each: self._names.new(each.name) for each in given}
        registers.declare_qubits(circuit, is_physical)
        locals_, scope = self._declared(circuit, Scope(registers.wires, inputs))
        # No device takes a `gphase`.
        body = [*locals_, *([] if is_physical else _phase_lines(circuit, scope))]
        for self._index, instruction in enumerate(circuit.data):
            try:
                body += (noted(line, self._index) for line in self._lines(instruction, scope))
            except ProqError as fault:
                first = fault.diagnostics[0]
                message = f"{instruction_label(self._index)}: {first.message}"
                raise ProqError(replace(first, message=message)) from None
        for doubt in self._markers.doubts():
            warnings.warn(doubt, stacklevel=5)
        inputs = {each: name for each, name in inputs.items() if each not in self._loop_variables}
        lines = [
            "OPENQASM 3.0;",
            'include "stdgates.inc";',
            *self._gates.definitions(),
            *(f"input {_type_of(each)} {name};" for each, name in inputs.items()),
            *registers.declarations,
            *self._with_names(body),
        ]
        parameters = {name: each for each, name in inputs.items() if isinstance(each, Parameter)}
        return Export("\n".join(lines) + "\n", parameters)

    def _with_names(self, lines: Sequence[str]) -> Iterator[str]:
        names = iter(unique_names(claim.name for claim in self._claims))
        for line in lines:
            indentation, found, statement = line.partition(_ASSERT)
            yield f"{indentation}{_ASSERT}{next(names)}: {statement}" if found else line

    def _declared(self, circuit: QuantumCircuit, scope: Scope) -> tuple[list[str], Scope]:
        own = [*circuit.iter_declared_vars(), *circuit.iter_declared_stretches()]
        names = {each: self._names.plain_or_numbered(each.name) for each in own}
        lines = [f"{_type_of(each)} {name};" for each, name in names.items()]
        return lines, scope.with_symbols(names) if names else scope

    def _lines(self, instruction: CircuitInstruction, scope: Scope) -> Iterator[str]:
        if instruction.is_standard_gate() or is_gate(instruction.operation):
            yield self._gates.call(instruction, scope, self._index)
            return
        operation, name = instruction.operation, instruction.name
        qubits, bits = scope.listed(instruction.qubits), scope.listed(instruction.clbits)
        expressions = Expressions(scope, self._registers)
        if instruction.is_control_flow():
            yield from self._control_flow(instruction, scope, expressions)
        elif name == "barrier" and (claim := self._markers.claim_of(operation)):
            yield self._directive(claim, qubits, bits)
        elif name == "barrier":
            # What is left of a marker, or leads up to one, need not hinder optimisation.
            if qubits and not is_marker(operation):
                yield f"barrier {', '.join(qubits)};"
        # IBM numbers its quicker forms of these two.
        elif re.fullmatch(r"measure(_\d+)?", name) and len(qubits) == len(bits) == 1:
            yield f"{bits[0]} = measure {qubits[0]};"
        elif re.fullmatch(r"reset(_\d+)?", name) and operation.definition is None:
            yield f"reset {qubits[0]};"
        elif name == "delay":
            yield f"delay[{_duration(operation, scope, expressions)}] {', '.join(qubits)};"
        elif name == "store":
            yield f"{expressions.text(operation.lvalue)} = {expressions.text(operation.rvalue)};"
        elif name in ("break_loop", "continue_loop"):
            yield f"{name.removesuffix('_loop')};"
        # Aer's instructions that save the state do not change it.
        elif not (instruction.is_directive() and name.startswith("save_")):
            yield from self._inlined(definition_of(operation), instruction, scope)

    def _directive(self, claim: Claim, qubits: Sequence[str], bits: Sequence[str]) -> str:
        def spelled(operand: Operand) -> str:
            wires = bits if operand.kind == "bits" else qubits
            if max(operand.positions) >= len(wires):
                raise error(None, "this marker has lost some of its wires", "add it afresh")
            return self._registers.operand(operand, [wires[k] for k in operand.positions])

        self._claims.append(claim)
        return _ASSERT + claim.statement(spelled)

    def _inlined(
        self, body: QuantumCircuit, instruction: CircuitInstruction, outer: Scope
    ) -> Iterator[str]:
        declarations, scope = self._declared(body, outer.inside(body, instruction))
        yield from declarations
        if not instruction.is_control_flow() and self._circuit.layout is None:
            yield from _phase_lines(body, scope)
        for each in body.data:
            yield from self._lines(each, scope)

    def _control_flow(
        self, instruction: CircuitInstruction, scope: Scope, expressions: Expressions
    ) -> Iterator[str]:
        operation = instruction.operation

        def block(body: QuantumCircuit, inner: Scope = scope) -> list[str]:
            return list(self._inlined(body, instruction, inner))

        match instruction.name:
            case "if_else":
                test = expressions.condition(operation.condition)
                yield from _if(test, *map(block, operation.blocks))
            case "while_loop":
                test = expressions.condition(operation.condition)
                yield from _braced(f"while ({test})", block(operation.blocks[0]))
            case "for_loop":
                values, variable, body = operation.params
                name = self._names.numbered("k")
                self._loop_variables.add(variable)
                kind = _type_of(variable) if isinstance(variable, expr.Var) else "int"
                # A parameter is real, so that dividing it must not round.
                text = f"(1.0*{name})" if isinstance(variable, Parameter) else name
                lines = block(body, scope.with_symbols({variable: text}))
                yield from _braced(f"for {kind} {name} in {_range(values)}", lines)
            case "switch_case":
                # Qiskit loads no `switch`, but does load a chain of `if`s.
                cases = [(values, block(body)) for values, body in operation.cases_specifier()]
                rest: list[str] = []
                for values, lines in reversed(cases):
                    if CASE_DEFAULT not in values:
                        tests = (expressions.equality(operation.target, each) for each in values)
                        lines = _if(" || ".join(tests), lines, rest)
                    rest = lines
                yield from rest
            case "box":
                is_timed = operation.duration is not None
                length = f"[{_duration(operation, scope, expressions)}]" if is_timed else ""
                yield from _braced(f"box{length}", block(operation.blocks[0]))
            case name:
                raise error(None, f"`{name}` cannot be exported")


def _phase_lines(circuit: QuantumCircuit, scope: Scope) -> list[str]:
    return [f"gphase({scope.angle(circuit.global_phase)});"] if circuit.global_phase != 0 else []


def _braced(head: str, lines: Sequence[str]) -> list[str]:
    return [f"{head} {{", *(f"  {line}" for line in lines), "}"]


def _if(test: str, then: Sequence[str], otherwise: Sequence[str] = ()) -> list[str]:
    lines = _braced(f"if ({test})", then)
    return [*lines[:-1], *_braced("} else", otherwise)] if otherwise else lines


def _range(values: Any) -> str:
    if isinstance(values, range | tuple | list) and not values:
        return "[0:-1]"
    if isinstance(values, range) and values.step > 0:
        step = "" if values.step == 1 else f"{values.step}:"
        return f"[{values[0]}:{step}{values[-1]}]"
    if not isinstance(values, range | tuple | list) or any(each != int(each) for each in values):
        raise error(None, f"a loop over {values} cannot be exported", "loop over fixed integers")
    return f"{{{', '.join(str(int(each)) for each in values)}}}"


def _duration(operation: Any, scope: Scope, expressions: Expressions) -> str:
    length, unit = operation.duration, operation.unit
    if unit == "expr":
        return expressions.text(length)
    if is_unbound(length):
        return f"({scope.angle(length)}) * {duration_text(1, unit)}"
    return duration_text(length, unit)


def _type_of(symbol: Any) -> str:
    if isinstance(symbol, Parameter):
        return "float[64]"
    return "stretch" if isinstance(symbol, expr.Stretch) else type_text(symbol.type)
