"""What a device cannot run is rewritten, or refused at its line."""

from math import cos, sin

import pytest

import qasmproq
from tests.mapping.device_oracle import (
    HEAVY_HEX,
    IONQ,
    IQM,
    assert_braket_accepts,
    assert_ibm_accepts,
    assert_same,
    fake_backend,
    judged,
    snapshot,
)
from tests.programs import FIXTURES, code_of, compiled, errors_of, manifest_of, program

TORINO = snapshot("torino")
MEASURED = "bit[2] c;\nh q[0]; h q[1];\nc[0] = measure q[0]; c[1] = measure q[1];\n"
SET_IF = {"00": 0.25, "01": 0.25, "10": 0.25, "11": 0.25}


@pytest.mark.parametrize(
    ("statement", "setting"),
    [
        ("if (c[0]) { if (c[1]) x q[2]; }", {"11"}),
        ("if (c[0] && !c[1]) x q[2];", {"10"}),
        ("if (c != 2) x q[2];", {"00", "10", "11"}),
        ("if (c[0] ^ c[1]) x q[2];", {"01", "10"}),
        ("if (c == 0) z q[2]; else if (c == 1) x q[2]; else z q[2];", {"10"}),
        ("switch (int(c)) { case 1, 2 { x q[2]; } default { } }", {"01", "10"}),
        ("rx(pi * int(c)) q[2];", {"10", "11"}),
        ("for int i in [0:1] { if (c[i]) break; x q[2]; }", {"01"}),
    ],
)
@pytest.mark.parametrize("device", [TORINO, IONQ], ids=["ibm", "braket"])
def test_conditions_become_flat_tests_or_controls(statement, setting, device):
    body = f"{MEASURED}bit[1] d;\n{statement}\n#pragma proq assert q[2] in |0> or |1>\n"
    qasm = compiled(body + "d[0] = measure q[2];", device=device)
    if device is TORINO:
        assert_ibm_accepts(qasm, fake_backend("torino"))
    else:
        assert_braket_accepts(qasm, device)
    assert_same(judged(qasm), {f"{c}{int(c in setting)}": 0.25 for c in SET_IF})


def test_loops_and_subroutines_are_written_out_with_a_check_for_each_visit():
    body = """bit[3] c;
def step(qubit a) -> bit {
  x a;
  #pragma proq assert set: a in |1>
  return measure a;
}
int i = 0;
while (i < 3) { c[i] = step(q[i % 2]); i += 1; }"""
    qasm = compiled(body, device=TORINO)
    assert_ibm_accepts(qasm, fake_backend("torino"))
    (assertion,) = manifest_of(qasm)["assertions"]
    assert [check["stage"] for check in assertion["checks"]] == [0, 1, 2]
    assert_same(judged(qasm), {"set": 1})
    slices = qasmproq.compile(program(body), device=TORINO, method="slices").slices
    assert [round(judged(each)[name]) for name, each in slices.items()] == [0, 0, 1]
    assert list(slices) == ["set", "set.2", "set.3"]


def test_a_result_that_only_a_subroutine_tests_gets_a_bit():
    body = "bit[1] c;\ndef clear(qubit a) { bit b = measure a; if (b) x a; }\nh q[0]; clear(q[0]);"
    qasm = compiled(f"{body}\n#pragma proq assert q[0] in |0>\nc[0] = measure q[0];", device=TORINO)
    assert_ibm_accepts(qasm, fake_backend("torino"))
    assert_same(judged(qasm), {"0": 1})


@pytest.mark.parametrize("name", ["teleportation.qasm", "teleportation_braket.qasm"])
def test_teleportation_runs_on_a_device_with_no_mid_circuit_measurement(name):
    result = qasmproq.compile(FIXTURES / name, device=IQM)
    assert_braket_accepts(result.qasm, IQM)
    assert any("controlled gates stand for each `if`" in warning for warning in result.warnings)
    assert sum(p for outcome, p in judged(result.qasm).items() if outcome.isdigit()) > 1 - 1e-9


def test_a_check_under_an_if_is_measured_outside_it_and_shows_whether_it_ran():
    body = f"{MEASURED}if (c[0]) {{\nry(pi / 3) q[2];\n#pragma proq assert a: q[2] in |0>\n}}"
    qasm = compiled(body, device=TORINO)
    assert_ibm_accepts(qasm, fake_backend("torino"))
    assert judged(qasm)["a"] == pytest.approx(0.5 * 0.25)
    (finding,) = qasmproq.run(program(body), device=TORINO, seed=1).assertions
    assert finding.verdict == "fail" and 400 < finding.reached < 600


def test_an_assertion_that_never_runs_is_no_pass():
    source = program("if (false) {\n#pragma proq assert q[0] in |1>\n}\nbit c = measure q[0];")
    report = qasmproq.run(source, device=HEAVY_HEX, shots=10)
    assert report.verdict == "inconclusive"
    assert any(":5:" in warning and "never runs" in warning for warning in report.warnings)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("if (c[0]) c[1] = measure q[1];", "cannot measure under a condition"),
        ("if (c[0]) reset q[1];", "cannot reset a qubit under a condition"),
        ("while (c[0]) { h q[0]; c[0] = measure q[0]; }", "cannot repeat a loop"),
        ("while (true) { h q[0]; c[0] = measure q[0]; if (c[0]) break; }", "cannot repeat a loop"),
        ("int k = 0; if (c[0]) k = 1;", "`k` depends on a measurement"),
        ("for int i in [0:int(c)] x q[2];", "computes with measured bits"),
        ("c[1] = 1;", "can only measure into `c`"),
        ("bit d = measure q[2]; if (d && c[0]) x q[1];", "several registers"),
        ("input int n; for int i in [0:n] x q[0];", "`n` must be known"),
        ("input float phi; pow(0.5) @ rx(phi) q[0];", "fractional power"),
        ("input float t; rx(t) q[0];", "named like the gate `t`"),
        ("x $0;", "all physical or all virtual"),
        ("stretch s; delay[s] q[0];", "plain length"),
    ],
)
def test_what_no_device_can_run_is_an_error_at_its_line(statement, cause):
    source = program(f"{MEASURED}{statement}\n#pragma proq assert q[2] in |0>")
    message = errors_of(source, device=HEAVY_HEX)
    assert "<source>:7:" in message and cause in message and "\nhint: " in message


def test_a_check_under_an_if_needs_a_device_with_one():
    source = program(f"{MEASURED}if (c[0]) {{\n#pragma proq assert a: q[2] in |0>\n}}")
    assert "--skip a" in errors_of(source, device=IQM)


def test_barriers_and_delays_stay_but_take_no_qubit_of_their_own():
    body = "const duration d = 1us;\nx q[0]; barrier q; delay[d] q; delay[160dt] q[0]; x q[0];"
    code = code_of(compiled(body, qubits=100, device=HEAVY_HEX))
    assert [line.split()[0] for line in code[2:]] == [
        *("x", "barrier", "delay[1us]", "delay[160dt]", "x")
    ]


def test_inputs_stay_through_variables_and_integer_arithmetic():
    body = """input int k; input float phi; bit[1] c;
gate half(a) b { ry(a / 2) b; }
float u = 2 * phi;
half(k) q[0]; ry(u) q[0];
#pragma proq assert a: q[0] in |0>
c[0] = measure q[0];"""
    report = qasmproq.run(program(body), device=HEAVY_HEX, inputs={"k": 3, "phi": -0.75}, seed=1)
    assert report.verdict == "pass"
    report = qasmproq.run(program(body), device=HEAVY_HEX, inputs={"k": 3, "phi": -0.2}, seed=1)
    assert report.verdict == "fail"


def test_registers_get_names_and_shapes_that_the_sampler_returns():
    body = "bit lambda;\nbit[1] size;\nx q[0];\n#pragma proq assert q[0] in |1>\n"
    result = qasmproq.compile(program(f"{body}lambda = measure q[0];"), device=HEAVY_HEX)
    assert {"bit[1] lambda_;", "bit[1] size_;"} <= set(code_of(result.qasm))
    assert any("`lambda[0]` becomes `lambda_[0]`" in warning for warning in result.warnings)


@pytest.mark.parametrize("device", [HEAVY_HEX, IQM])
@pytest.mark.parametrize("method", ["ancilla", "slices"])
def test_the_gate_of_an_apply_may_take_an_input(device, method):
    body = """input float phi; bit[1] c;
gate prep(a) u, v { ry(a) u; cx u, v; }
prep(1) q[0], q[2];
#pragma proq assert a: q[0], q[2] in apply(prep(2 * phi), |00>)
c[0] = measure q[2];"""
    result = qasmproq.compile(program(body), device=device, method=method)
    outcomes = judged(result.slices.get("a", result.qasm), {"phi": 0.8})
    assert outcomes["a"] == pytest.approx(sin(0.3) ** 2)
    assert result.slices or outcomes["1"] == pytest.approx((cos(0.3) * sin(0.8)) ** 2)
