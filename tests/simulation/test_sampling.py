import pytest

import qasmproq
from qasmproq.simulation import sampling
from tests.programs import FIXTURES, HEADER, program

BACKENDS = ["aer", "qdk"]
CULPRITS = {
    "shor_buggy": "A2",
    "hhl_buggy": "R",
    "ghz_qasm2_buggy": "whole",
    "teleportation_braket_buggy": "arrived",
    "syndrome_buggy": "parities",
    "teleportation_uncorrected_buggy": "sent",
}


def outcome(source, **options):
    (only,) = qasmproq.run(source, shots=4, **options).counts
    return only


def refusal(source, **options):
    with pytest.raises(qasmproq.ProqError) as failure:
        qasmproq.run(source, **{"shots": 4} | options)
    return str(failure.value)


@pytest.mark.parametrize("backend", ["auto", "qdk"])
@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*.qasm")), ids=lambda path: path.stem)
def test_every_fixture_runs_and_only_its_bug_is_blamed(path, backend):
    report = qasmproq.run(path, shots=60, seed=1, backend=backend)
    assert all(finding.reached for finding in report.assertions)
    failed = [finding.name for finding in report.assertions if finding.verdict == "fail"]
    assert failed[:1] == ([CULPRITS[path.stem]] if "buggy" in path.stem else [])


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_seed_repeats_a_run_and_its_neighbour_is_independent(backend):
    source = program("bit[10] c;\nh q;\nc = measure q;\nreset q;\nh q;\nc = measure q;", 10)
    first, again, second = (
        qasmproq.run(source, shots=20, seed=seed, backend=backend, noise="readout=0.1").counts
        for seed in (1, 1, 2)
    )
    assert first == again
    assert len(first.keys() & second.keys()) <= 3


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("if (c == 1) x q[2];", "c=101"),
        ('if (c == "001") x q[2];', "c=101"),
        ("if (c[0:1] == 1 && c[2:-1:0] == 4 && c != 9) x q[2];", "c=101"),
        ("if (c[0] == 0 || c[-1]) x q[1]; else if (c[1] != 1) x q[2];", "c=101"),
        ("const int n = 2; for int i in [1:n] { if (i < n) x q[i + 1]; }", "c=101"),
        ("for int i in [0:4] { x q[1]; c[1] = measure q[1]; if (c[1]) break; }", "c=110"),
        ("while (true) { reset q[1]; h q[1]; c[1] = measure q[1]; if (c[1]) { break; } }", "c=110"),
        ("let r = q[{2, 0}] ++ q[1:1]; box { x r[0]; measure r[1]; } delay[9ns] q;", "c=101"),
        ("stretch g; duration d = 2 * g; for int i in [0:100] { delay[d] q; x q[1]; }", "c=110"),
        ("let d = c[1:2]; d[1] = measure q[0]; if (d == 2) x q[1];", "c=110"),
    ],
)
def test_classical_control(body, expected, backend):
    source = program(f"output bit[3] c;\nx q[0];\nc = measure q;\n{body}\nc = measure q;")
    assert outcome(source, backend=backend) == expected


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("float f = 0.5; pow(f) @ x q[1]; sx q[1]; c = measure q;", "c=110"),
        ("def f() { end; } f(); c[1] = 1;", "c=100"),
        ("x q[int[3](c)];", "c=110"),
        ("uint[3] u = measure q; x q[u];", "c=110"),
        ("uint[3] u = 6; c = bit[3](u);", "c=011"),
        ("uint[3] u = 1; c[1:2] = u[0:1];", "c=110"),
        ("uint[3] u = 0; u[1:2] = c[0:1]; x q[u];", "c=101"),
        ("uint[2] u = 3; pow(u) @ x q[1];", "c=110"),
        ("uint[2] u = 3; u += 2; x q[u];", "c=110"),
        ('c = "011";', "c=110"),
        ("c = c << 1;", "c=010"),
        ("int i = -1; c[i] = 1;", "c=101"),
        ("int i = -2; let r = q[{1, 0, 2}]; x r[i + 2]; x q[i + 1];", "c=111"),
        ("int i = 0; for bit b in c { if (b) x q[i + 1]; i += 1; }", "c=110"),
        ("switch (int(c)) { case 0, 4 { x q[1]; } case 1 { x q[2]; } default { x q; } }", "c=101"),
        ("def f(qubit[2] r) -> bit[2] { x r[1]; return measure r; } c[0:1] = f(q[1:2]);", "c=010"),
        ("def f(qubit a, int n) { if (n > 0) { x a; f(a, n - 1); } } f(q[2], 3);", "c=101"),
        ("int i = 0; while (true) { i += 1; if (i == 2) end; c[i] = 1; } c[2] = 1;", "c=110"),
    ],
)
def test_classical_code(body, expected, backend):
    reading = "c = measure q;" * ("x q[" in body or "x a" in body)
    source = program(f"output bit[3] c;\nx q[0];\nc = measure q;\n{body}\n{reading}")
    assert outcome(source, backend=backend) == expected


@pytest.mark.parametrize("backend", BACKENDS)
def test_physical_qubits_and_names_that_a_simulator_reserves(backend):
    source = "OPENQASM 3;\nbit s;\nbit[1] Θ;\nU(pi, 0, pi) $100;\ns = measure $100;\n"
    assert outcome(source + "#pragma proq assert $100, $7 in |10>", backend=backend) == "s=1 Θ=0"


def test_subroutines_reach_physical_qubits():
    source = HEADER + "def f() { x $3; }\ndef g() { f(); }\ng();\nbit c = measure $3;"
    assert outcome(source) == "c=1"


def test_a_check_in_a_braket_subroutine():
    body = "def f(qubit a) {\nv a;\n#pragma proq assert a in |0>\n}\n"
    body += "qubit q;\nbit[1] c;\nf(q);\nc[0] = measure q;"
    (finding,) = qasmproq.run(f"OPENQASM 3.0;\n{body}", shots=400, seed=1).assertions
    assert finding.probability == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("target", ["auto", "spec"])
@pytest.mark.parametrize("backend", ["auto", "qdk"])
def test_an_aborted_shot_is_still_counted(target, backend):
    options = {"on_fail": "abort", "target": target, "backend": backend}
    report = qasmproq.run(FIXTURES / "hhl_buggy.qasm", shots=60, seed=1, **options)
    assert [finding.verdict for finding in report.assertions] == ["pass", "pass", "fail", "pass"]
    assert report.assertions[0].reached == 60


@pytest.mark.parametrize("backend", BACKENDS)
def test_includes_and_the_places_of_their_faults(backend, tmp_path):
    (tmp_path / "lib").mkdir()
    library, main = tmp_path / "lib" / "flip.inc", tmp_path / "main.qasm"
    main.write_text(program('include "flip.inc";\nflip q;\n#pragma proq assert q in |111>'))
    library.write_text("gate flip a { x a; }\n")
    options = {"backend": backend, "include_paths": [tmp_path / "lib"]}
    assert qasmproq.run(main, shots=4, **options).verdict == "pass"
    assert "flip.inc was not found; name its folder with -I" in refusal(main)
    library.write_text("gate flip a { x a; }\nx q[9];\n")
    assert "flip.inc:2:1: error: index 9 is out of range" in refusal(main, **options)


@pytest.mark.parametrize(
    ("statement", "backend", "cause"),
    [
        ("cnott q[0], q[1];", "auto", "did you mean `cnot`"),
        ("x q[3];", "auto", "index 3 is out of range"),
        ("cx q[0], q[0];", "auto", "`q[0]` is used twice"),
        ("rx q[0];", "auto", "`rx` takes 1 argument, not 0"),
        ("rx(theta) q[0];", "auto", "unknown name `theta`"),
        ("bit[2] c = measure q;", "auto", "3 qubit(s) into 2 bit(s)"),
        ("#pragma braket noise bit_flip(0.1) q[0]", "auto", "only Braket"),
        ("int i = 3; x q[i];", "auto", "index 3 is out of range"),
        ("bit[2] c = measure q[0:1]; x q[int(c)];", "aer", "index 3 is out of range"),
        ("bit[2] c = measure q[0:1]; x q[int(c)];", "qdk", "index 3 is out of range"),
        ("extern f() -> int; int i = f();", "auto", "`f` has no definition"),
    ],
)
def test_faults_are_placed_in_the_source(statement, backend, cause):
    source = program(f"#pragma proq assert q in ghz(3)\nh q;\n{statement}\nh q;")
    message = refusal(source, shots=200, seed=1, backend=backend, target="qdk")
    assert message.startswith("<source>:6:") and cause in message


def test_without_qdk_its_install_command_is_named(monkeypatch):
    monkeypatch.setattr(sampling, "find_spec", lambda name: None)
    assert "pip install qdk" in refusal(FIXTURES / "bell.qasm", backend="qdk")
    assert qasmproq.run(FIXTURES / "subroutine.qasm").verdict == "pass"


INPUTS = "input float theta;\ninput uint[2] n;\ninput bool on;\n"
BOUND = {"theta": "pi/2", "n": 2, "on": True}


@pytest.mark.parametrize("backend", BACKENDS)
def test_inputs_are_bound(backend):
    body = "if (on) ry(2 * theta) q[n];\n#pragma proq assert q in |001>"
    assert qasmproq.run(program(INPUTS + body), inputs=BOUND, backend=backend).verdict == "pass"


def test_inputs_of_bits_and_arrays():
    body = "input bit[3] b;\ninput array[int, 2] a;\nbit[3] c;\nc = b;\nc[a[1]] = 1;"
    assert outcome(HEADER + body, inputs={"b": "001", "a": [0, 1]}) == "c=110"


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({}, ":4:1: error: the input `theta` has no value"),
        (BOUND | {"thetta": 1}, "did you mean `theta`"),
        (BOUND | {"n": 4}, "a whole number from 0 to 3"),
        (BOUND | {"n": 1.5}, "a whole number from 0 to 3"),
        (BOUND | {"on": "yes"}, "true or false"),
        (BOUND | {"theta": "1; x q"}, "a number, such as"),
        (BOUND | {"theta": "1/0"}, "a number, such as"),
        (BOUND | {"theta": "1e999"}, "a number, such as"),
    ],
)
def test_bad_inputs(inputs, cause):
    assert cause in refusal(program(INPUTS), inputs=inputs)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("noise", "body", "shares"),
    [
        ("1q=0.4", "z q[0];", {"c=00": 0.8, "c=10": 0.2}),
        ("2q=0.4", "cx q[0], q[1];", {"c=00": 0.7, "c=01": 0.1, "c=10": 0.1, "c=11": 0.1}),
        # A branch follows the bit that was read, and the qubit keeps its true state.
        (
            "readout=0.2",
            "c[0] = measure q[0]; if (c[0]) x q[1];",
            {"c=00": 0.544, "c=01": 0.256, "c=10": 0.136, "c=11": 0.064},
        ),
    ],
)
def test_noise_has_the_stated_rates(noise, body, shares, backend):
    source = program(f"bit[2] c;\n{body}\nc = measure q;", 2)
    counts = qasmproq.run(source, shots=3000, seed=1, noise=noise, backend=backend).counts
    assert {key: count / 3000 for key, count in counts.items()} == pytest.approx(shares, abs=0.03)
