"""A fix is the whole new line, in the file's own dialect and spacing."""

import pytest

from tests.localisation.slipped import ASSERT, HEADER, failure, fixes, said

BELL = f"{ASSERT} q in |00> + |11>\n"
QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\ncreg c[1];\nh q[0];\n'


@pytest.mark.parametrize(
    ("line", "fix"),
    [
        ("\tcz q[0],q[1];  // é <b>", "\tcx q[0],q[1];  // é <b>"),
        ("/* a */ cx q[0], q[1]; x q[1]; id q; // b", "/* a */ cx q[0], q[1]; id q; // b"),
        ("if (true) cz q[0], q[1];", "if (true) cx q[0], q[1];"),
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_the_rest_of_the_line_is_kept(line, fix, line_end, tmp_path):
    text = f"{HEADER}qubit[2] q;\nh q[0];\n{line}\n{BELL}".replace("\n", line_end)
    (path := tmp_path / "bell.qasm").write_bytes(text.encode())
    assert fixes(failure(path))[0] == (5, fix)


def test_a_deletion_is_empty():
    finding = failure(f"qubit[2] q;\nh q[0];\ncx q[0], q[1];\n  t q[1];\n{BELL}")
    assert fixes(finding)[0] == (6, "")


def test_an_insertion_holds_both_statements():
    assert fixes(failure(f"qubit[2] q;\nh q[0];\n{BELL}"))[0] == (4, "h q[0]; cx q[0], q[1];")


def test_in_a_long_statement_one_line_changes():
    assert fixes(failure(f"qubit[2] q;\nh q[0];\ncz q[0],\n  q[1];\n{BELL}"))[0] == (5, "cx q[0],")


def test_an_edit_of_two_lines_is_told_in_words():
    finding = failure(f"qubit[2] q;\nh q[0];\ncx q[1],\n  q[0];\n{BELL}")
    assert fixes(finding) == [(4, "h q[1];"), (5, None)]
    assert "`cx q[0], q[1];` for the statement that begins on line 5" in said(finding)


def test_an_exchange_is_told_in_words_too():
    finding = failure(f"qubit[2] q;\ncx q[0], q[1];\nh q[0];\n{BELL}")
    assert "Exchanging the gates on lines 4 and 5 repairs it." in finding.diagnosis


def test_openqasm_2():
    body = "cx q[0],q[1];\nmeasure q[0] -> c[0];\nif(c==0) x q[1];\n"
    assert fixes(failure(f"{QASM2}{body}{ASSERT} q[1] in |0>\n")) == [(8, "if(c==1) x q[1];")]


def test_physical_qubits():
    assert fixes(failure(f"h $0;\ncz $0, $1;\n{ASSERT} $0, $1 in ghz(2)\n"))[0] == (4, "cx $0, $1;")


def test_an_input_stays_a_name():
    body = f"input float t;\nqubit q;\nrx(t) q;\nrx(t) q;\n{ASSERT} q in |0>\n"
    assert sorted(fixes(failure(body, inputs={"t": 0.7}))) == [(5, "rx(-t) q;"), (6, "rx(-t) q;")]


def test_a_constant_is_mended_where_it_is_set():
    body = f"const float t = pi/3;\nqubit[2] q;\nry(t) q[0];\nry(t) q[1];\n{ASSERT} q in |++>\n"
    assert fixes(failure(body)) == [(3, "const float t = pi/2;")]


@pytest.mark.parametrize(
    ("line", "fix"),
    [
        ("ctrl @ z q[0], q[1];", "ctrl @ x q[0], q[1];"),
        ("negctrl @ x q[0], q[1];", "ctrl @ x q[0], q[1];"),
        ("inv @ cz q[0], q[1];", "inv @ cx q[0], q[1];"),
        ("pow(2) @ cx q[0], q[1];", "pow(1) @ cx q[0], q[1];"),
    ],
)
def test_a_line_that_begins_with_a_modifier(line, fix):
    assert fixes(failure(f"qubit[2] q;\nh q[0];\n{line}\n{BELL}"))[0] == (5, fix)
