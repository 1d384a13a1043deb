"""Each kind of slip is found where it stands, and every fix that is shown works."""

import numpy as np
import pytest
import stim

import qasmproq
from tests.localisation.slipped import (
    ASSERT,
    HEADER,
    applied,
    failure,
    fidelity,
    final_state,
    fixes,
    said,
)

RIGHT = f"""{HEADER}gate mix(t) a, b {{
  ry(t) a;
  cx a, b;
  rx(0.4) b;
}}
def link(qubit a, qubit b) {{
  cry(0.9) a, b;
  s b;
}}
qubit[4] q;
qubit[1] flag;
bit[1] c;
h q;
ry(0.7) q[1];
cp(pi/4) q[3], q[1];
t q[2];
ry(1.2) q[2];
crx(0.5) q[2], q[0];
mix(0.3) q[0], q[1];
mix(1.1) q[2], q[3];
for int i in [0:2] {{
  crz(0.8) q[i], q[i + 1];
  rx(0.6) q[i];
}}
link(q[3], q[0]);
link(q[1], q[2]);
h flag[0];
cy flag[0], q[2];
c[0] = measure flag[0];
if (c[0] == 1) y q[2];
reset flag[0];
rz(0.2) q[3];
"""

SLIPS = {
    "angle": ("ry(0.7) q[1];", "ry(0.23) q[1];"),
    "sign": ("cp(pi/4) q[3], q[1];", "cp(-pi/4) q[3], q[1];"),
    "gate": ("t q[2];", "sx q[2];"),
    "operand": ("crx(0.5) q[2], q[0];", "crx(0.5) q[2], q[3];"),
    "reversed operands": ("crx(0.5) q[2], q[0];", "crx(0.5) q[0], q[2];"),
    "extra gate": ("t q[2];", "t q[2]; cz q[0], q[3];"),
    "exchanged gates": ("t q[2];\nry(1.2) q[2];", "ry(1.2) q[2];\nt q[2];"),
    "loop bound": ("for int i in [0:2] {", "for int i in [0:1] {"),
    "index in a loop": ("  rx(0.6) q[i];", "  rx(0.6) q[i + 1];"),
    "in a gate body": ("  cx a, b;", "  cx b, a;"),
    "in a subroutine": ("  s b;", "  sdg b;"),
    "arguments of a subroutine": ("link(q[1], q[2]);", "link(q[2], q[1]);"),
    "value in an if": ("if (c[0] == 1) y q[2];", "if (c[0] == 0) y q[2];"),
    "gate under an if": ("if (c[0] == 1) y q[2];", "if (c[0] == 1) x q[2];"),
}


@pytest.fixture(scope="module")
def wanted():
    return np.linalg.svd(final_state(RIGHT), full_matrices=False)[0][:, 0]


@pytest.mark.parametrize("kind", SLIPS)
def test_a_slip_is_named_and_mended(kind, wanted, tmp_path):
    right, wrong = SLIPS[kind]
    text = RIGHT.replace(right, wrong) + f'{ASSERT} q, flag in state("wanted.npy")\n'
    np.save(tmp_path / "wanted.npy", wanted)
    (path := tmp_path / "main.qasm").write_text(text)
    finding = failure(path)
    line = RIGHT[: RIGHT.index(right)].count("\n") + 1
    assert any(line <= s.line <= line + right.count("\n") for s in finding.suspects[:3])
    assert fidelity(text, wanted) < 0.999
    for suspect in finding.suspects:
        assert fidelity(applied(text, suspect), wanted) == pytest.approx(1, abs=1e-9)
        assert suspect.probability == 0
    assert "every assertion passes" in said(finding)
    assert path.read_text() == text


@pytest.mark.parametrize(
    ("before", "missing", "after"),
    [
        ("h q[0];\nh q[1];", "cp(pi/4) q[0], q[1];", "ry(0.3) q[1];\ncx q[1], q[2];"),
        ("x q[0];", "h q;", "t q;"),
        ("for int i in [0:2] {\nh q[i];", "t q[i];", "}"),
        ("gate g a, b {\nh a;", "cx a, b;", "}\ng q[0], q[1];\ng q[1], q[2];"),
        ("def f(qubit a) { h a; t a; }\nf(q[0]);", "f(q[1]);", "cx q[1], q[2];"),
    ],
)
def test_what_is_missing_is_inserted(before, missing, after, tmp_path):
    wanted = final_state(f"{HEADER}qubit[3] q;\n{before}\n{missing}\n{after}\n")[:, 0]
    np.save(tmp_path / "wanted.npy", wanted)
    text = f'{HEADER}qubit[3] q;\n{before}\n{after}\n{ASSERT} q in state("wanted.npy")\n'
    (path := tmp_path / "main.qasm").write_text(text)
    finding, line = failure(path), 4 + before.count("\n")
    assert any(suspect.line in (line, line + 1) for suspect in finding.suspects)
    for suspect in finding.suspects:
        assert fidelity(applied(text, suspect), wanted) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("missing", ["if (c[0] == 1) z q[2];", "if (c[1] == 1) x q[2];"])
def test_a_missing_correction_gets_its_condition(missing):
    sent = "ry(0.7) q[0];\nt q[0];\nh q[1];\ncx q[1], q[2];\ncx q[0], q[1];\nh q[0];\n"
    read = "c = measure q[0:1];\nif (c[0] == 1) z q[2];\nif (c[1] == 1) x q[2];\n"
    claim = f"{ASSERT} q[2] in cos(0.35) * |0> + exp(1im * pi/4) * sin(0.35) * |1>\n"
    finding = failure(f"qubit[3] q;\nbit[2] c;\n{sent}{read.replace(missing, '')}{claim}")
    assert any(missing in fix for _, fix in fixes(finding)[:2])


def test_a_slip_in_an_included_file(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/bell.inc").write_text("gate bell a, b {\n  h a;\n  cz a, b;\n}\n")
    body = f'include "lib/bell.inc";\nqubit[2] q;\nbell q[0], q[1];\n{ASSERT} q in ghz(2)\n'
    (path := tmp_path / "main.qasm").write_text(HEADER + body)
    (suspect,) = failure(path).suspects
    assert (suspect.file, suspect.line, suspect.fix) == ("lib/bell.inc", 3, "  cx a, b;")


def test_a_symmetry_is_enough():
    hop = "cx q[{0}], q[{1}];\ncry(0.7) q[{1}], q[{0}];\ncx q[{0}], q[{1}];\n".format
    right = f"{HEADER}qubit[4] q;\nx q[0];\n{hop(0, 1)}{hop(1, 2)}{hop(2, 3)}"
    text = right.replace("cry(0.7) q[2], q[1]", "cry(0.7) q[1], q[2]")
    finding = failure(f"{text}{ASSERT} q in weight(4, 1)\n")
    assert 9 in [suspect.line for suspect in finding.suspects]
    for suspect in finding.suspects:
        state = final_state(applied(text, suspect))
        assert np.linalg.norm(state[[1, 2, 4, 8]]) == pytest.approx(1)


def ladder(width, faulty, text):
    links = (text if i == faulty else f"cx q[{i}], q[{i + 1}];\n" for i in range(width - 1))
    return f"{HEADER}qubit[{width}] q;\nh q[0];\n{''.join(links)}{ASSERT} q in ghz({width})\n"


@pytest.mark.parametrize(
    ("width", "slip", "fix"),
    [
        (1000, "cx q[41], q[40];\n", (45, "cx q[40], q[41];")),
        (60, "", (44, "cx q[39], q[40]; cx q[40], q[41];")),
    ],
)
def test_a_wide_clifford_program(width, slip, fix):
    text = ladder(width, 40, slip)
    finding = failure(text, exact=False, shots=20, seed=1, locate=True)
    assert fixes(finding)[0] == fix
    for suspect in finding.suspects:
        simulator = stim.TableauSimulator()
        simulator.h(0)
        for call in applied(text, suspect).split("cx ")[1:]:
            simulator.cx(*(int(part.partition("]")[0]) for part in call.split("q[")[1:3]))
        claims = ["X" * width, *("_" * i + "ZZ" for i in range(width - 1))]
        assert all(simulator.peek_observable_expectation(stim.PauliString(c)) == 1 for c in claims)


def test_arithmetic_on_more_qubits_than_a_vector_holds():
    carries = "".join(f"ccx a[{i}], b[{i}], b[{i + 1}];\n" for i in range(11))
    faulty = carries.replace("ccx a[7], b[7], b[8]", "ccx a[7], b[8], b[7]")
    body = f"qubit[12] a;\nqubit[12] b;\nx a;\nx b[0];\n{faulty}{ASSERT} a, b in |1>^24\n"
    assert (14, "ccx a[7], b[7], b[8];") in fixes(failure(body))


def test_a_measurement_may_overwrite_the_bit_that_chose_its_qubit():
    source = f"{HEADER}qubit[3] q;\nh q[0];\nbit f = measure q[0];\nf = measure q[int(f)];\n"
    source += "z q[2];\n#pragma proq assert q[2] in |1>\n"
    (finding,) = qasmproq.run(source, exact=True).assertions
    assert "x q[2];" in [suspect.fix for suspect in finding.suspects]
