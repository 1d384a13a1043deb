"""A device's columns follow `measuredQubits`, whatever bits the qubits were measured into."""

import itertools
from dataclasses import replace

import pytest

from qasmproq.diagnostics import Diagnostics, SourceFile
from qasmproq.results.compiled_file import open_compiled
from qasmproq.results.readers.matching import read_samples
from tests.results.readers.saved import as_json, compiled, for_a_device
from tests.results.readers.test_braket import result_of

SOURCE = "OPENQASM 3.0;\nqubit[2] q;\nbit[3] c;\n#pragma proq assert pair: q in |00>\n"

# Of its own bits, c[1] is never measured. The flags are c[3] and c[4].
ON_PHYSICAL_QUBITS = """OPENQASM 3.0;
bit[5] c;
#pragma braket verbatim
box {
prx(3.141592653589793, 0) $9;
cz $9, $4;
cz $2, $7;
}
c[0] = measure $9;
c[2] = measure $4;
c[3] = measure $7;
c[4] = measure $2;
"""
STATE = {9: 1, 4: 0, 7: 0, 2: 0}


@pytest.fixture(scope="module")
def program():
    text = for_a_device(
        compiled(
            SOURCE + "c[0] = measure q[0]; c[2] = measure q[1];", target="braket", method="ancilla"
        )
    )
    lines = ON_PHYSICAL_QUBITS + "\n" * text.count("\n")
    return lines + text[text.index("// proq-manifest") :]


def summary(report):
    return report.counts, report.assertions[0].failures, report.warnings


def test_the_local_simulator_leaves_out_the_bit_that_is_never_measured(folder, program):
    from braket.default_simulator import StateVectorSimulator
    from braket.ir.openqasm import Program

    task = StateVectorSimulator().run(Program(source=program), shots=5)
    assert summary(folder.report(program, task.json())) == ({"c=100": 5}, 0, ())
    counts, failures, (warning,) = summary(
        folder.report(program, result_of(task).measurement_counts)
    )
    assert (counts, failures) == ({"c=100": 5}, 0)
    assert "may order them by qubit" in warning


def test_any_order_of_the_qubits_with_others_among_them(folder, program):
    for qubits in [*itertools.permutations(STATE), range(10)]:
        passed = [STATE.get(qubit, 1) for qubit in qubits]
        failed = [(STATE | {7: 1}).get(qubit, 1) for qubit in qubits]
        strings = ["".join(map(str, row)) for row in (passed, failed)]
        for content in (
            {"measuredQubits": [*qubits], "measurements": [passed] * 3 + [failed]},
            {"measured_qubits": [*qubits], "measurement_counts": {strings[0]: 3, strings[1]: 1}},
            {
                "measuredQubits": [*qubits],
                "measurementProbabilities": {strings[0]: 0.75, strings[1]: 0.25},
                "taskMetadata": {"shots": 4},
            },
        ):
            assert summary(folder.report(program, content)) == ({"c=100": 3}, 1, ())


def test_columns_that_do_not_fit_are_refused(folder, program):
    for qubits, row, cause in [
        ([0, 1, 2, 3], [0] * 4, "lacks qubit 9"),
        ([9, 4, 7, 2], [0] * 5, "but 4 qubits were measured"),
        ([9, 4, 7, 2], [0, 10, 1], "not a row of bits"),
    ]:
        assert cause in folder.refusal(program, {"measuredQubits": qubits, "measurements": [row]})


def test_a_control_has_only_the_flags(program):
    control = replace(open_compiled(SourceFile("out.qasm", program)), is_control=True)
    for content in ({"measuredQubits": [2, 7], "measurements": [[0, 1]]}, {"10": 1}):
        (sample,) = read_samples([control], [SourceFile("saved", as_json(content))], Diagnostics())
        assert sample.counts == {("00010",): 1}


def test_virtual_qubits_measured_in_a_loop_and_returned_in_their_own_order(folder):
    source = SOURCE.replace("bit[3]", "bit[2]") + "for int i in [0:1] { c[1 - i] = measure q[i]; }"
    content = {"measuredQubits": [0, 1, 2, 3], "measurements": [[1, 0, 0, 0]]}
    program = compiled(source, target="braket", method="ancilla")
    assert summary(folder.report(program, content)) == ({"c=01": 1}, 0, ())


def test_virtual_qubits_that_were_moved_are_read_in_the_order_of_the_bits(folder):
    source = SOURCE.replace("bit[3]", "bit[2]") + "c[0] = measure q[1]; c[1] = measure q[0];"
    content = {"measuredQubits": [5, 6, 7, 8], "measurements": [[1, 0, 0, 0]]}
    report = folder.report(compiled(source, target="braket", method="ancilla"), content)
    assert report.counts == {"c=10": 1}
    assert "in the order of the bits" in report.warnings[0]
