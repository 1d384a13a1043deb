"""The gates inside an `apply`, as a check on a device needs them."""

import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Operator

from qasmproq.compiler.environment import ProgramEnvironment, Resources
from qasmproq.diagnostics import ProqError, Span
from qasmproq.program.expansion import Expander
from tests.passes.circuit_oracle import STANDARD_GATES
from tests.program.reading import loaded

HEADER = """OPENQASM 3.0;
include "stdgates.inc";
gate tangle(t) a, b { ry(t) a; cx a, b; s b; gphase(t); }
"""


def gates_of(call, width, header=HEADER):
    program = loaded(header)
    environment = ProgramEnvironment(Resources(program, Expander()), program.body.end, False, bool)
    return environment.gate(Span.of_text(call), width).gates()


@pytest.mark.parametrize(
    ("call", "width", "two_qubit_gates"),
    [
        ("ch", 2, 1),
        ("cy", 2, 1),
        ("swap", 2, 3),
        ("crz(0.4)", 2, 2),
        ("ccx", 3, 6),
        ("inv @ tangle(0.3)", 2, 1),
        ("pow(0.5) @ tangle(0.3)", 2, 3),
        ("negctrl @ tangle(0.3)", 3, 10),
        ("ctrl(3) @ x", 4, 14),
        ("ctrl(2) @ negctrl @ rx(1e-7)", 4, None),
    ],
)
def test_the_gates_make_the_call(call, width, two_qubit_gates):
    operands = ", ".join(f"q[{qubit}]" for qubit in range(width))
    expected = qasm3.loads(f"{HEADER}qubit[{width}] q;\n{call} {operands};")
    actual, gates = QuantumCircuit(width), gates_of(call, width)
    for gate in gates:
        actual.append(STANDARD_GATES[gate.name].base_class(*gate.angles), gate.qubits)
    assert Operator(actual).equiv(Operator(expected), rtol=0, atol=1e-10)
    assert two_qubit_gates in (None, sum(len(gate.qubits) == 2 for gate in gates))


def test_a_gate_without_a_definition_is_refused():
    with pytest.raises(ProqError, match="needs the gates inside `secret`, but the gate `secret`"):
        gates_of("secret", 2, header="OPENQASM 3.0;")


def test_a_gate_that_depends_on_an_input_is_refused():
    with pytest.raises(ProqError, match=r"needs the gates inside `ry`, but it depends on `?theta"):
        gates_of("ry(theta)", 1, header=HEADER + "input float theta;")
