"""A device's columns follow `measuredQubits`, whatever bits the qubits were measured into."""

import itertools
import re
from dataclasses import replace

import pytest

import qasmproq
from qasmproq.diagnostics import Diagnostics, SourceFile
from qasmproq.results.compiled_file import open_compiled
from qasmproq.results.readers.matching import read_samples
from tests.programs import FIXTURES, HEADER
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
    """That text, with the manifest of a program that has the same bits."""
    source = SOURCE + "qubit r; c[0] = measure q[0]; c[1] = measure r; c[2] = measure q[1];"
    text = for_a_device(compiled(source, target="braket", method="ancilla"))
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


@pytest.mark.parametrize("device", ["iqm_like", "rigetti_like", "ionq_like"])
def test_a_program_for_a_device_and_its_control_with_their_qubits_sorted(device):
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    source = f"""{HEADER}qubit[3] q; bit[3] c;
x q[0];
#pragma proq assert early: q[0] in |1>
cx q[0], q[2]; cx q[2], q[1]; cx q[0], q[1];
#pragma proq assert late: q[1] in |0>
c[2] = measure q[0]; c[0] = measure q[1];
"""
    path = FIXTURES / "devices" / f"{device}.json"
    output = qasmproq.compile(source, device=path, method="ancilla", control=True)
    # The control's results are placed by the program's measurements.
    theirs, ours = (set(re.findall(r".* = measure .*", t)) for t in (output.control, output.qasm))
    assert set() < theirs < ours

    def saved(text):
        result = LocalSimulator().run(Program(source=text), shots=100).result()
        qubits = sorted(result.measured_qubits)
        columns = [result.measured_qubits.index(qubit) for qubit in qubits]
        return {"measured_qubits": qubits, "measurements": result.measurements[:, columns]}

    report = qasmproq.report(output, saved(output.qasm), control=saved(output.control))
    assert summary(report) == ({"c=001": 100}, 0, ())
