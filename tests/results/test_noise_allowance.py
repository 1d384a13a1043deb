import os

import pytest

import qasmproq
from qasmproq.diagnostics import Diagnostics, SourceFile
from qasmproq.noise_rates import Noise
from qasmproq.results.compiled_file import open_compiled
from qasmproq.results.noise.allowance import noise_allowances
from tests.programs import FIXTURES, program

TYPICAL = "1q=0.0005,2q=0.005,readout=0.01"
CHECK = "\n#pragma proq assert a: q[0] in |0>\n"


def allowance(body, noise, **options):
    """That of the assertion `a`, and the warnings."""
    compiled = qasmproq.compile(program(body), **options)
    text, log = compiled.slices.get("a", compiled.qasm), Diagnostics()
    found = noise_allowances(open_compiled(SourceFile("out.qasm", text)), noise, (), log)
    return found["a"], "\n".join(map(str, log))


@pytest.mark.parametrize(
    ("body", "gates"),
    [
        ("cx q[1], q[2];" + CHECK + "cx q[0], q[1];", 0),
        ("cx q[1], q[2]; cx q[0], q[1]; cx q[1], q[2];" + CHECK, 2),
        ("cx q[0], q[1]; reset q[0];" + CHECK, 0),
        ("ccx q[0], q[1], q[2]; swap q[0], q[1]; cp(1) q[0], q[1];" + CHECK, 11),
        ("gate g a, b, c { cx a, b; cx b, c; } inv @ pow(3) @ g q[0], q[1], q[2];" + CHECK, 6),
        ("bit c; cx q[1], q[2]; c = measure q[1]; if (c) x q[0];" + CHECK, 1),
        ("bit c; c = measure q[1]; cx q[0], q[2]; if (c) reset q[0];" + CHECK, 1),
        ("cx q[1], q[2]; int n = int(measure_it(q[1])); rx(n) q[0];" + CHECK, 1),
        ("for int i in [1:7] { cx q[0], q[1];" + CHECK + "}", 7),
        ("int i = 0; while (i < 5) { cx q[0], q[1]; i += 1; }" + CHECK, 5),
        (
            "int i = 0; bit c; while (i < 5 && !c) { cx q[0], q[1]; c = measure q[1]; i += 1; }"
            + CHECK,
            5,
        ),
        (
            "bit c; for int i in [0:3] { cx q[1], q[2]; c = measure q[1]; if (c) break; x q[0]; }"
            + CHECK,
            4,
        ),
        ("def f(qubit[3] r, int i) { cx r[i], r[i + 1]; } f(q, 1); f(q, 0); f(q, 1);" + CHECK, 2),
        ("input int i; cx q[1], q[2]; x q[i];" + CHECK, 1),
        ("def f(qubit[3] q) { cx q[0], q[1];" + CHECK + "} f(q); f(q);", 2),
        ("cx q[0], q[1];\n#pragma proq assert q[0] in |0>\ncx q[0], q[2];" + CHECK, 1),
    ],
)
def test_the_two_qubit_gates_in_the_light_cone_are_counted(body, gates):
    reader = "def measure_it(qubit a) -> bit { return measure a; }\n" * ("measure_it" in body)
    found, warnings = allowance(reader + body, Noise(two_qubit=0.001), target="qdk")
    assert (found, warnings) == (pytest.approx(gates * 0.001), "")


@pytest.mark.parametrize("method", ["inplace", "ancilla", "slices"])
def test_a_check_counts_its_own_gates_and_flags(method):
    body = "h q[0]; cx q[0], q[1]; h q[2];\n#pragma proq assert a: q[0:1] in ghz(2)"
    found, _ = allowance(body, Noise(readout=0.01), method=method)
    assert found == pytest.approx(0.02)
    found, _ = allowance(body, Noise(two_qubit=0.01), method=method)
    assert found == pytest.approx(0.04 if method == "ancilla" else 0.02)


@pytest.mark.parametrize(
    ("body", "expected", "warning"),
    [
        ("bit c; while (!c) { cx q[0], q[1]; c = measure q[1]; }", 0.002, "2 rounds of this loop"),
        ("vendor q[0], q[1];", 0.001, "each unknown gate"),
        ("vendor q[0], q[1], q[2];", 1, "has no bound"),
        ("input int n; for int i in [0:n] { cx q[0], q[1]; }", 1, "has no bound"),
        ("def f() { f(); } f();", 1, "calls itself"),
        ("x q[7];", 1, "out of range"),
    ],
)
def test_what_cannot_be_bounded_is_a_warning(body, expected, warning):
    found, warnings = allowance(body + CHECK, Noise(two_qubit=0.001))
    assert found == pytest.approx(expected)
    assert warnings.startswith("<source>:4:") and warning in warnings


def test_a_loop_outside_the_light_cone_is_no_warning():
    body = "bit c; while (!c) { h q[1]; c = measure q[1]; }"
    assert allowance(body + CHECK, Noise(one_qubit=0.1)) == (0, "")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("shor", {"method": "ancilla"}),
        ("shor", {"method": "slices"}),
        ("shor", {"on_fail": "abort"}),
        ("hhl", {}),
        ("subroutine", {}),
        ("teleportation_braket", {}),
        ("ghz_qasm2", {}),
    ],
    ids=str,
)
def test_the_allowance_covers_the_simulated_rate(name, options):
    report = qasmproq.run(FIXTURES / f"{name}.qasm", shots=400, seed=1, noise=TYPICAL, **options)
    assert any(finding.failures for finding in report.assertions)
    assert all(finding.interval[0] < finding.noise < 0.8 for finding in report.assertions)


@pytest.mark.parametrize("method", ["inplace", "ancilla"])
def test_a_branch_that_only_noise_enters_is_no_failure(method):
    source = program("bit c;\nc = measure q[0];\nif (c) {\n#pragma proq assert q[0] in |1>\n}")
    (finding,) = qasmproq.run(source, seed=1, noise="readout=0.02", method=method).assertions
    assert finding.failures > 10 and finding.verdict == "inconclusive"


def test_report_makes_the_same_allowance_as_run():
    path = FIXTURES / "bell.qasm"
    (simulated,) = qasmproq.run(path, seed=1, noise=TYPICAL).assertions
    counts = {"00 00": 980, "01 00": 20}
    (reported,) = qasmproq.report(qasmproq.compile(path), counts, noise=TYPICAL).assertions
    assert reported.tolerance == simulated.tolerance == pytest.approx(0.031)


def test_noise_does_not_fail_an_expect_nor_hide_a_gross_bug():
    body = "cx q[0], q[1];\n#pragma proq expect independent(q[0]; q[1])\n"
    body += "#pragma proq expect uniform(q)"
    report = qasmproq.run(program(body), seed=1, noise="2q=0.1")
    assert all(finding.p_value < 1e-6 for finding in report.assertions)
    assert [finding.verdict for finding in report.assertions] == ["inconclusive", "fail"]


def test_noise_is_told_from_a_bug():
    """All hundred seeds take minutes, so they run only if QASMPROQ_ALL_SEEDS is set."""
    seeds = range(100 if os.environ.get("QASMPROQ_ALL_SEEDS") else 2)

    def share_failed(name):
        runs = (qasmproq.run(FIXTURES / name, shots=2000, seed=s, noise=TYPICAL) for s in seeds)
        return sum(report.verdict == "fail" for report in runs) / len(seeds)

    correct, buggy = share_failed("shor.qasm"), share_failed("shor_buggy.qasm")
    print(f"called a fail: correct {correct:.0%}, buggy {buggy:.0%}")
    assert correct <= 0.05 and buggy >= 0.95
