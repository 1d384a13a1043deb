import openqasm3
import pytest

import qasmproq
from tests.programs import FIXTURES, HEADER, code_of, compiled, errors_of, program
from tests.toolchains import failed_assertions, run_on

CHECK = "#pragma proq assert a: q[0] in |0>"
INNER = "#pragma proq assert a: a in |0>"
# The program leaves q[1] at 1 if it runs on. The test reads it after all the guards.
MARK = "x q[1];"


def outcomes(body, toolchain):
    source = program(f"bit[2] c;\n{body}")
    if toolchain == "braket":
        source = source.replace(HEADER, "OPENQASM 3.0;\n").replace(
            "c;", "c; c[1] = measure q[2];", 1
        )
    qasm = qasmproq.compile(source, on_fail="abort", target=toolchain).qasm
    shots = run_on(toolchain, qasm + "c[0] = measure q[1];\n", 20)
    return {(bool(failed_assertions(qasm, shot)), shot["c"][0]) for shot in shots}


PLACES = {
    "top": f"{CHECK}\n{MARK}",
    "declaration": f"{CHECK}\nqubit r; gate g a {{ }}\nh r; {MARK} // comment",
    "branch": f"c[1] = measure q[2];\nif (c[1]) {{ }} else {{\n{CHECK}\n}}\n{MARK}",
    "for": f"for int i in [0:2] {{\n{CHECK}\n{MARK}\n}}",
    "nested": f"for int i in [0:2] for int j in [0:2]\n@proq.assert a: q[0] in |0>\n{MARK} // end",
    "many": f"{CHECK}\n" + f"#pragma proq assert q[2] in |0>\n{MARK}\n" * 9,
    "while": f"c[1] = measure q[2];\nwhile (c == 0) {{\n{CHECK}\n{MARK} c[1] = measure q[1];\n}}",
    "def": f"def f(qubit a, qubit b) {{\n{INNER}\nx b;\n}}\nf(q[0], q[1]);",
    "call": f"def f(qubit a) {{\n{INNER}\n}}\nf(q[0]); {MARK}",
    "return": f"def f(qubit a, qubit b) -> bit {{\n{INNER}\nx b; return measure b;\n}}"
    "\nfor int i in [0:2] { bit r = f(q[0], q[1]); }",
}
BEYOND = {"qiskit": {"def", "call", "return"}, "qdk": set(), "braket": {"while", "return"}}


@pytest.mark.parametrize(
    ("toolchain", "place"), [(t, p) for t in BEYOND for p in PLACES if p not in BEYOND[t]]
)
def test_nothing_runs_after_a_failure_and_everything_after_a_pass(toolchain, place):
    assert outcomes(PLACES[place], toolchain) == {(False, 1)}
    assert outcomes("x q[0];\n" + PLACES[place], toolchain) == {(True, 0)}


def test_a_measurement_in_a_declaration_is_guarded_too():
    qasm = compiled(f"x q;\n{CHECK}\nbit[3] late = measure q;", on_fail="abort")
    assert {tuple(shot["late"]) for shot in run_on("qiskit", qasm, 10)} == {(0, 0, 0)}


def test_buggy_hhl_leaves_its_loop():
    qasm = qasmproq.compile(FIXTURES / "hhl_buggy.qasm", on_fail="abort", target="qiskit").qasm
    failed = [shot for shot in run_on("qiskit", qasm, 100) if failed_assertions(qasm, shot)]
    assert failed
    assert all(failed_assertions(qasm, shot) == {"R"} and shot["c"] == [0, 0] for shot in failed)


def test_the_specification_has_end():
    qasm = compiled(f"{CHECK}\n{MARK}", on_fail="abort", target="spec")
    assert code_of(qasm)[-2:] == ["if (proq_a != 0) end;", MARK]
    openqasm3.parse(qasm)


def test_what_cannot_be_stopped_is_refused():
    assert "--on-fail flag" in errors_of(program(CHECK), on_fail="abort", target="cirq")
    assert "drop one" in errors_of(program(CHECK), on_fail="abort", method="ancilla")
    header_call = (
        "def f(qubit a) -> bit {\n#pragma proq assert a in |0>\nreturn 0;\n}\nif (f(q[0])) x q;"
    )
    assert "assign the call's result" in errors_of(program(header_call), on_fail="abort")
