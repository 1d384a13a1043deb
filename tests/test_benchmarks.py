"""The benchmarks read checks with a quick parser, which must keep up with the output."""

import pytest
from qiskit import qasm3

import qasmproq
from benchmarks.false_alarms import read_check
from tests.programs import program


def steps(circuit):
    return [
        ([circuit.find_bit(q).index for q in step.qubits], [round(p, 12) for p in step.params])
        for step in circuit.data
    ]


@pytest.mark.parametrize("predicate", ["ghz(3)", "not w(3)", "state([1, 2, 3im, 4, 5, 6, 7, 9])"])
def test_it_reads_what_qiskit_does(predicate):
    qasm = qasmproq.compile(program(f"#pragma proq assert q in {predicate}")).qasm
    assert steps(read_check(qasm, 3)) == steps(qasm3.loads(qasm))
