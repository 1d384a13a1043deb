"""Adding an assertion to a circuit. Nothing is added unless all the arguments are good."""

import re
from collections.abc import Mapping
from dataclasses import replace

from qiskit.circuit import QuantumCircuit, Qubit
from qiskit.quantum_info import Statevector

from qasmproq.circuits.arguments import checked_name, require_circuit, tolerance_options, wires_of
from qasmproq.circuits.claims import Claim, Operand
from qasmproq.circuits.markers import append_marker
from qasmproq.circuits.predicates import predicate_text
from qasmproq.circuits.statements import Statement, Wires, read_statement
from qasmproq.diagnostics import error
from qasmproq.source.lexicon import QASM3_KEYWORDS, identifier

_AS_CONDITION = 'for a condition on registers, call `add_condition(circuit, "out == a + b")`'


def add_assertion(
    circuit: QuantumCircuit, qubits: object, predicate: object, name: object, eps: object
) -> None:
    require_circuit(circuit)
    listed = wires_of(circuit, qubits)
    if not isinstance(listed[0], Qubit):
        raise error(None, "a predicate is about qubits, but bits are listed", _AS_CONDITION)
    if isinstance(predicate, str):
        if re.search("==|!=|<", predicate) and not re.search(r"\bif\b", predicate):
            raise error(None, "a comparison is no predicate", _AS_CONDITION)
        if re.fullmatch("[-+]?[IXYZ]+", predicate):
            hint = f'give `["{predicate}"]` in Qiskit\'s order, or `"stabilizers({predicate})"`'
            raise error(None, "a Pauli string alone does not say which end is first", hint)
        statement = read_statement(predicate, listed, _registers(circuit))
    elif isinstance(predicate, Statevector):
        # Reading thousands of amplitudes back would find no fault.
        operand = Operand("listed", "", list(range(len(listed))))
        pieces: list[str | int] = [0, f" in {predicate_text(predicate, len(listed))}"]
        statement = Statement(Claim(pieces, [operand], ["order=little"]), listed, [])
    else:
        text = f"{predicate_text(predicate, len(listed))} with order=little"
        statement = read_statement(text, listed, {})
    _append(circuit, statement, name, eps)


def add_condition(
    circuit: QuantumCircuit, condition: object, registers: object, name: object, eps: object
) -> None:
    require_circuit(circuit)
    if not isinstance(condition, str):
        raise error(None, 'a condition is text, such as "out == a + b"')
    if not isinstance(registers, Mapping):
        raise error(None, '`registers` is a dict, such as {"a": [0, 1], "out": register}')
    known = _registers(circuit)
    for label, wires in registers.items():
        if not (isinstance(label, str) and _is_usable(label)):
            hint = "choose a word that OpenQASM does not reserve"
            raise error(None, f"a condition cannot call a register {label!r}", hint)
        known[label] = wires_of(circuit, wires)
    _append(circuit, read_statement(condition, [], known), name, eps)


def _registers(circuit: QuantumCircuit) -> dict[str, Wires]:
    registers = [*circuit.qregs, *circuit.cregs]
    return {each.name: list(each) for each in registers if each.size and _is_usable(each.name)}


def _is_usable(name: str) -> bool:
    return identifier(name) == name and name not in QASM3_KEYWORDS


def _append(circuit: QuantumCircuit, statement: Statement, name: object, eps: object) -> None:
    options = [*statement.claim.options, *tolerance_options(eps)]
    claim = replace(statement.claim, name=checked_name(name), options=options)
    # Qiskit's samplers cannot tell that a barrier on no qubit is final.
    append_marker(circuit, claim, statement.qubits or circuit.qubits, statement.bits)
