"""Compiled OpenQASM as a Qiskit circuit, with the faults of Qiskit's loader worked around."""

import re
from collections.abc import Mapping
from typing import Any

import openqasm3
import qiskit_qasm3_import
from openqasm3 import ast
from openqasm3.parser import QASM3ParsingError
from openqasm3.visitor import QASMVisitor
from qiskit import qasm2
from qiskit.circuit import Parameter, ParameterVector, QuantumCircuit
from qiskit.circuit.library import IGate
from qiskit.exceptions import QiskitError

from qasmproq.circuits.gates import ordered_names
from qasmproq.circuits.lifting import Lifter
from qasmproq.diagnostics import ProqError, SourceFile, error
from qasmproq.source.lexicon import is_qasm2

_VECTOR_ELEMENT = re.compile(r"_(\w+)_(0|[1-9][0-9]*)_")
_HINT = (
    "submit `.qasm` instead; or compile with an IBM backend as `device=`, which writes the "
    "program anew without subroutines, variables and compound tests"
)


def load_circuit(text: str, parameters: Mapping[str, Parameter]) -> QuantumCircuit:
    """`parameters` take the place of the `input`s of their names."""
    try:
        if is_qasm2(text):
            return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
        program = openqasm3.parse(text)
        _OrderedParameters().visit(program)
        lifter = Lifter()
        operands = qiskit_qasm3_import.convert(lifter.lift(program))
        circuit = qiskit_qasm3_import.convert(program)
    except (qiskit_qasm3_import.ConversionError, QASM3ParsingError, QiskitError) as fault:
        raise _refusal(text, str(getattr(fault, "message", fault))) from None
    _restore_identities(circuit)
    _bind_functions(circuit, operands, lifter)
    _rename(circuit, parameters or _vector_elements(circuit))
    return circuit


class _OrderedParameters(QASMVisitor[Mapping[str, str]]):
    """Without this, the loader swaps the arguments of `gate g(t, a)`."""

    def visit_QuantumGateDefinition(self, node: ast.QuantumGateDefinition) -> None:
        old = [each.name for each in node.arguments]
        new = (f"proq_{name}" for name in ordered_names(len(old)))
        for argument, name in zip(node.arguments, new, strict=True):
            argument.name = name
        names = dict(zip(old, (each.name for each in node.arguments), strict=True))
        for statement in node.body if names else ():
            self.visit(statement, names)

    def visit_QuantumGate(self, node: ast.QuantumGate, names: Any = None) -> None:
        for part in (*node.arguments, *node.modifiers) if names else ():
            self.visit(part, names)

    def visit_Identifier(self, node: ast.Identifier, names: Any = None) -> None:
        node.name = (names or {}).get(node.name, node.name)


def _bind_functions(circuit: QuantumCircuit, operands: QuantumCircuit, lifter: Lifter) -> None:
    by_name = {each.name: each for each in circuit.parameters}
    _rename(operands, by_name if lifter.functions else {})
    for index, (name, function) in enumerate(lifter.functions.items()):
        value = {by_name[name]: function(*operands.data[index].params[:2])}
        for each in (operands, circuit):
            each.assign_parameters(value, inplace=True, strict=False)


def _restore_identities(circuit: QuantumCircuit) -> None:
    """The loader makes `id` a `u`, which IBM's devices do not take."""
    for index, instruction in enumerate(circuit.data):
        if instruction.name == "u" and instruction.params == [0, 0, 0]:
            circuit.data[index] = instruction.replace(operation=IGate(), params=[])


def _vector_elements(circuit: QuantumCircuit) -> dict[str, Parameter]:
    """Qiskit exports θ[10] as _θ_10_, which would be bound by position before _θ_2_."""
    indices: dict[str, set[int]] = {}
    for parameter in circuit.parameters:
        if found := _VECTOR_ELEMENT.fullmatch(parameter.name):
            indices.setdefault(found[1], set()).add(int(found[2]))
    return {
        f"_{name}_{index}_": element
        for name, used in indices.items()
        if max(used) == len(used) - 1
        for index, element in enumerate(ParameterVector(name, len(used)))
    }


def _rename(circuit: QuantumCircuit, parameters: Mapping[str, Parameter]) -> None:
    loaded = [each for each in circuit.parameters if each.name in parameters]
    # In two steps, since no expression may hold two parameters of one name, even in passing.
    between = [Parameter(f"proq {k}") for k in range(len(loaded))]
    for old, new in ((loaded, between), (between, [parameters[each.name] for each in loaded])):
        circuit.assign_parameters(dict(zip(old, new, strict=True)), inplace=True)
    # One that was optimised away still has its place in the user's list of values.
    for parameter in set(parameters.values()) - set(circuit.parameters):
        circuit.global_phase += parameter - parameter


def _refusal(text: str, reason: str) -> ProqError:
    place = re.match(r"(\d+),\d+: ", reason)
    span = SourceFile("<compiled>", text).line_span(int(place[1])) if place else None
    reason = reason[place.end() :] if place else reason
    return error(span, f"Qiskit cannot load the compiled program: {reason}", _HINT)
