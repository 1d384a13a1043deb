"""Each gate's matrix, inverse and cost, against Qiskit and pytket and against each other."""

import numpy as np
import pytest
from pytket.qasm import circuit_from_qasm_str
from qiskit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from qasmproq.diagnostics import Span
from qasmproq.program.expansion import Expander, signature
from qasmproq.program.gate_table import LIBRARY
from qasmproq.program.statement_parser import parse_gate
from qasmproq.program.steps import unitary_of

ANGLES = (0.3, 1.1, -0.7, 2.9)
GATES = {name: gate for name, gate in LIBRARY.items() if signature(gate.body)[1] <= 5}


def called(name):
    count, width = signature(GATES[name].body)
    return name + f"({', '.join(map(str, ANGLES[:count]))})" * bool(count), width


def steps(text, gate):
    span, values = Span.of_text(text), dict(zip(gate.body.parameters, ANGLES, strict=False))
    call = parse_gate(span, gate.body.start)
    return Expander().expand(call, signature(gate.body)[1], values, span)


def matrix(name):
    text, width = called(name)
    return unitary_of(steps(text, GATES[name]), width)


@pytest.mark.parametrize("name", sorted(GATES.keys() & get_standard_gate_name_mapping().keys()))
def test_the_matrix_is_qiskits_with_its_phase(name):
    text, width = called(name)
    kind, circuit = get_standard_gate_name_mapping()[name], QuantumCircuit(width)
    if name != "delay":
        circuit.append(kind.base_class(*ANGLES[: len(kind.params)]), range(width))
    assert np.allclose(matrix(name), Operator(circuit).reverse_qargs().data, atol=1e-12), text


@pytest.mark.parametrize("name", ["U1q", "ZZ", "RZZ", "Rz", "Rxxyyzz", "cs", "csdg"])
def test_pytkets_gates_are_pytkets(name):
    text, width = called(name)
    qubits = ",".join(f"q[{index}]" for index in range(width))
    source = f'OPENQASM 2.0; include "hqslib1.inc"; qreg q[{width}]; {text} {qubits};'
    assert Operator(matrix(name)).equiv(circuit_from_qasm_str(source).get_unitary())


@pytest.mark.parametrize("name", [name for name, gate in GATES.items() if gate.inverse is not None])
def test_the_inverse_undoes_the_gate(name):
    gate, (text, width) = GATES[name], called(name)
    inverse = name + gate.inverse if gate.inverse.startswith("(") else gate.inverse or text
    both = unitary_of(steps(text, gate) + steps(inverse, gate), width)
    assert Operator(both).equiv(np.eye(1 << width))


@pytest.mark.parametrize(
    ("call", "cost"),
    [
        ("h", 0),
        ("cx", 1),
        ("ecr", 1),
        ("cp(1)", 2),
        ("iswap", 2),
        ("swap", 3),
        ("rccx", 3),
        ("ctrl @ cx", 6),
        ("ctrl @ swap", 8),
        ("inv @ negctrl @ z", 1),
        ("pow(2) @ cx", None),
    ],
)
def test_the_cost_is_the_usual_count_of_cx(call, cost):
    node = parse_gate(Span.of_text(call), GATES["x"].body.start)
    assert Expander().two_qubit_gates(node) == cost
