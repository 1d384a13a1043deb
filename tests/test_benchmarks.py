"""The benchmarks read checks with a quick parser, which must keep up with the output."""

import pytest
from qiskit import qasm3

import qasmproq
from benchmarks.false_alarms import read_check
from tests.programs import program


def steps(circuit):
    """Qiskit has two names for the one gate `u`."""
    return [
        (
            "u" if step.name == "u3" else step.name,
            [circuit.find_bit(qubit).index for qubit in step.qubits],
            [round(angle, 12) for angle in step.params],
        )
        for step in circuit.data
    ]


@pytest.mark.parametrize("predicate", ["ghz(3)", "not w(3)", "state([1, 2, 3im, 4, 5, 6, 7, 9])"])
def test_it_reads_what_qiskit_does(predicate):
    qasm = qasmproq.compile(program(f"#pragma proq assert q in {predicate}")).qasm
    assert steps(read_check(qasm, 3)) == steps(qasm3.loads(qasm))


@pytest.mark.parametrize(
    ("gate", "other"),
    [("h q[0]", "x q[0]"), ("cx q[0], q[1]", "cz q[0], q[1]"), ("rx(0.5) q[0]", "ry(0.5) q[0]")],
)
def test_the_comparison_tells_gates_apart_by_name(gate, other):
    read = steps(read_check(program(f"{gate};"), 3))
    assert read == steps(qasm3.loads(program(f"{gate};")))
    assert read != steps(qasm3.loads(program(f"{other};")))
