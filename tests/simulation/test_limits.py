"""Wide programs, endless ones, and stopping a run."""

import math
import random
import signal
import subprocess
import sys

import pytest

import qasmproq
from tests.programs import program


def refusal(source, **options):
    with pytest.raises(qasmproq.ProqError) as failure:
        qasmproq.run(source, seed=1, **options)
    return str(failure.value)


def ghz(n):
    return f"h q[0];\nfor int i in [1:{n - 1}] {{ cx q[i - 1], q[i]; }}\n"


@pytest.mark.parametrize(
    ("width", "body", "rate"),
    [
        (500, ghz(500) + "#pragma proq assert q in ghz(500)", 0),
        (60, ghz(60) + "rz(pi) q[7];\n#pragma proq assert q in ghz(60)", 1),
        (60, ghz(60) + "t q[7];\ntdg q[40];\n#pragma proq assert q in ghz(60)", 0),
        (60, ghz(60) + "ctrl(2) @ p(pi) q[0], q[9], q[5];\n#pragma proq assert q in ghz(60)", 1),
        (1000, "h q[900];\nt q[900];\n#pragma proq assert q[3] in |0>", 0),
    ],
    ids=["ghz", "clifford", "chain", "chain with a bug", "mostly idle"],
)
def test_wide_programs(width, body, rate):
    (finding,) = qasmproq.run(program(body, width), shots=10, seed=1).assertions
    assert (finding.reached, finding.probability) == (10, rate)


def test_a_program_that_fits_no_method_is_refused():
    choose = random.Random(1)
    layers = (
        f"U({choose.uniform(1, 2)}, {choose.random()}, 1.0) q[{i}:{i + 1}]; cx q[{i}], q[{i + 1}];"
        for layer in range(20)
        for i in range(layer % 2, 17, 2)
    )
    message = refusal(
        program("h q;\n" + "\n".join(layers) + "\n#pragma proq assert q[0] in |0>", 60)
    )
    assert "no simulation of these 60 qubits fits" in message


@pytest.mark.parametrize("backend", ["aer", "qdk"])
def test_an_endless_loop_is_stopped_even_if_few_shots_enter_it(backend):
    body = "bit c;\nry(0.5) q[0];\nc = measure q[0];\nwhile (c) {\nx q[1];\n}"
    message = refusal(program(body), backend=backend)
    assert message.startswith("<source>:7:1: error: this was stopped after 65,536 rounds")


def test_endless_recursion_is_stopped():
    assert "<source>:4:11: error: `f` calls itself deeper" in refusal(
        program("def f() { f(); }\nf();")
    )


def test_gates_that_double_at_each_level_are_refused():
    levels = "".join(f"gate g{n + 1} a {{ g{n} a; g{n} a; }}\n" for n in range(40))
    assert "1,000,000 steps" in refusal(program(f"gate g0 a {{ x a; }}\n{levels}g40 q[0];"))


@pytest.mark.skipif(sys.platform == "win32", reason="signals")
@pytest.mark.parametrize("backend", ["aer", "qdk"])
def test_ctrl_c_ends_the_run_and_its_simulator(backend, tmp_path):
    psutil = pytest.importorskip("psutil")
    path = tmp_path / "long.qasm"
    path.write_text(program("bit[10] c;\nfor int i in [0:20] { h q; t q; c = measure q; }", 10))
    command = [
        sys.executable,
        "-m",
        "qasmproq",
        "run",
        path,
        "--shots=10000000",
        f"--backend={backend}",
    ]

    def heed_interrupts():
        # A shell starts its background jobs with this signal ignored, and children inherit that.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=heed_interrupts
    ) as process:
        workers = []
        while process.poll() is None and not any(
            worker.cpu_times().user > 1.2 for worker in workers
        ):
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.1)
            workers = psutil.Process(process.pid).children()
        assert workers[0].environ()["QDK_PYTHON_TELEMETRY"] == "none"
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (128 + signal.SIGINT, "")
    assert not any(worker.is_running() for worker in workers)


MAPPED = """OPENQASM 2.0;
include "qelib1.inc";
opaque delay(param0) q0;
qreg q[127];
delay(160) q;
id q;
ry(0.3) q[0];
"""


@pytest.mark.parametrize(("angle", "verdict"), [(0.15, "pass"), (1, "fail")])
def test_an_exact_run_checks_an_assertion_on_a_whole_idle_device(angle, verdict):
    claim = f"#pragma proq assert q in (cos({angle})|0> + sin({angle})|1>) * |0>^126"
    report = qasmproq.run(MAPPED + claim, exact=True)
    assert report.verdict == verdict and verdict in report.render("html").lower()
    assert report.assertions[0].probability == pytest.approx(math.sin(angle - 0.15) ** 2)


def test_infer_leaves_out_idle_qubits_that_are_padded_with_delays():
    assert "state1: q[0] in 0.988771" in qasmproq.infer(MAPPED).qasm


@pytest.mark.parametrize("exact", [False, True])
def test_a_huge_range_may_be_a_bound_on_retries(exact):
    body = "bit c;\nfor int k in [0:10**9] { h q[0]; c = measure q[0]; if (c) break; }"
    report = qasmproq.run(program(body + "\n#pragma proq assert q[0] in |1>"), exact=exact)
    assert report.verdict == "pass"


@pytest.mark.parametrize("exact", [False, True])
def test_long_loops_are_refused_before_they_start_through_calls_too(exact):
    body = "def f(qubit a) { for int k in [1:9999] { x a; } }\nfor int j in [1:9999] { f(q[0]); }"
    assert refusal(program(body), exact=exact).startswith("<source>:5:1: error: the program runs")


def test_a_huge_range_that_is_never_left_is_stopped():
    message = refusal(program("for int k in [0:10**9] { if (k < 0) break; }"), exact=True)
    assert "stopped after 65,536 rounds" in message
