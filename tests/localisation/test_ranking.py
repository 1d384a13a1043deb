"""Under a weak assertion, an edit that passes by exercising less does not lead."""

from pathlib import Path

import pytest

from tests.localisation.slipped import ASSERT, failure, fixes, said

FIXTURES = Path(__file__).parents[2] / "fixtures"

CARRY = "ccx a[0], b[0], carry;"
ADDER = f"""qubit[2] a;
qubit[2] b;
qubit[3] out;
qubit carry;
h a;
h b;
{CARRY}
cx a, out[0:1];
cx b, out[0:1];
ccx a[1], b[1], out[2];
ccx carry, out[1], out[2];
cx carry, out[1];
"""
SUM = f"{ASSERT} out == a + b\n"

CODE = f"""qubit[3] data;
qubit[2] check;
bit[2] s;
ry(1) data[0];
cx data[0], data[1];
cx data[0], data[2];
rx(1.2) data[0];
for int i in [0:1] {{
  cx data[i], check[i];
  cx data[i + 1], check[i];
}}
s = measure check;
if (s == 2) x data[0];
{ASSERT} data in cos(0.5)|000> + sin(0.5)|111>
"""


@pytest.mark.parametrize(
    "claims", [f"{SUM}{ASSERT} carry == 0\n", f"{ASSERT} out == a + b && carry == 0\n"]
)
def test_a_carry_is_uncomputed_and_the_summands_are_left_alone(claims):
    finding = failure(ADDER + claims)
    assert fixes(finding) == [(14, f"cx carry, out[1]; {CARRY}")]
    assert "hide the fault" not in said(finding)


def test_to_leave_gates_idle_comes_after_the_missing_gate():
    finding = failure(f"{ADDER}{ASSERT} carry == 0\n")
    assert CARRY in finding.suspects[0].fix
    assert finding.suspects[0].line > 9
    assert "exercises less of the program" in said(finding)


def test_with_nothing_better_an_edit_of_the_inputs_has_a_warning():
    finding = failure(f"qubit[4] a;\nqubit[4] b;\nh a;\n{ASSERT} b == 3 * a % 16\n")
    assert fixes(finding) == [(5, "")]
    assert "changes which inputs the program tries" in said(finding)


def test_a_correction_is_mended_before_the_injected_error_is_deleted():
    finding = failure(CODE)
    assert fixes(finding)[0] == (15, "if (s == 1) x data[0];")
    assert "equally good" not in said(finding)


@pytest.mark.parametrize(
    ("body", "line"),
    [
        ((FIXTURES / "syndrome_buggy.qasm").read_text(), 16),
        ((FIXTURES / "teleportation_uncorrected_buggy.qasm").read_text(), 14),
        (f"qubit[2] q;\nbit[2] c;\nh q[0];\nc = measure q;\n{ASSERT} c[0] == c[1]\n", 5),
        (f"qubit q;\nbit c;\nx q;\nc = measure q;\n{ASSERT} c == 0\n", 5),
    ],
    ids=["syndrome", "teleportation", "random bits", "a fixed bit"],
)
def test_a_measurement_that_is_read_is_not_deleted(body, line):
    finding = failure(body)
    lines = (body if "OPENQASM" in body else "\n\n" + body).splitlines()
    assert line in [suspect.line for suspect in finding.suspects[:2]]
    assert all("measure" in fix for at, fix in fixes(finding) if "measure" in lines[at - 1])


def test_a_stray_measurement_is_deleted():
    body = f"qubit q;\nbit c;\nh q;\nc = measure q;\n{ASSERT} q in |+>\n"
    assert fixes(failure(body)) == [(6, "")]


def test_a_stray_gate_is_still_deleted_first():
    body = f"qubit[2] a;\nqubit b;\nx a;\nh a[0];\nccx a[0], a[1], b;\n{ASSERT} b == 1\n"
    finding = failure(body)
    assert fixes(finding)[0] == (6, "")
    assert "But" not in said(finding)


def test_a_lost_control_in_an_ansatz():
    path = FIXTURES / "sweeps/ansatz_buggy.qasm"
    finding = failure(path, inputs={"*": "random"}, trials=2, seed=1)
    assert fixes(finding)[0] == (13, "  cry(t) b, a;")


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("ccx q[0], q[1], q[3];", "cx q[1], q[3];"),
        ("cx q[1], q[3];", "ccx q[1], q[0], q[3];"),
        ("cx q[1], q[3];", "ctrl @ cx q[0], q[1], q[3];"),
    ],
)
def test_a_control_that_was_lost_or_gained(right, wrong):
    claim = "q[0] & q[1]" if right.startswith("ccx") else "q[1]"
    body = f"qubit[4] q;\nh q[0:1];\nh q[2];\n{wrong}\n{ASSERT} q[3] == ({claim})\n"
    assert fixes(failure(body))[0] == (6, right)


def test_a_wide_clifford_program_keeps_its_inputs():
    opened = "".join(f"h a[{i}];\n" for i in range(8))
    copied = "".join(f"cx a[{i}], b[{i}];\n" for i in range(8) if i != 4)
    finding = failure(f"qubit[8] a;\nqubit[8] b;\n{opened}{copied}{ASSERT} a == b\n")
    assert fixes(finding) == [(16, "cx a[3], b[3]; cx a[4], b[4];")]


def test_a_gate_is_put_back_among_its_usual_neighbours():
    coupling = "cx q[{0}], q[{1}];\nrz(0.7) q[{1}];\ncx q[{0}], q[{1}];\n".format
    halved = "rx(0.3) q[0];\nrz(0.7) q[2];\ncx q[1], q[2];\n"
    body = f"qubit[4] q;\nh q;\n{coupling(0, 1)}{coupling(2, 3)}{halved}"
    finding = failure(f"{body}{ASSERT} q in stabilizers(XXXX)\n")
    assert (11, "rx(0.3) q[0]; cx q[1], q[2];") in fixes(finding)


def test_a_subroutine_that_does_not_uncompute():
    body = (
        "def mark(qubit[3] r, qubit w) {\nccx r[0], r[1], w;\ncz w, r[2];\n}\n"
        "qubit[3] q;\nqubit work;\nh q;\nmark(q, work);\nh q;\nmark(q, work);\n"
    )
    finding = failure(f"{body}{ASSERT} work in |0>\n")
    assert (5, "cz w, r[2]; ccx r[0], r[1], w;") in fixes(finding)
