import io
import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import qasmproq
from tests.programs import FIXTURES, program

BELL, SHOR, BUGGY, GROVER = (
    FIXTURES / f"{name}.qasm" for name in ("bell", "shor", "shor_buggy", "grover")
)


@pytest.fixture
def report(command, tmp_path):
    """Reports on 1,000 shots of a check on |0>, of which so many failed."""

    def call(failures, *words, eps=0):
        source = program(f"#pragma proq assert zero: q in |0> with eps={eps}", qubits=1)
        (tmp_path / "out.qasm").write_text(qasmproq.compile(source).qasm)
        (tmp_path / "counts.json").write_text(json.dumps({"0": 1000 - failures, "1": failures}))
        return command("report", "out.qasm", "counts.json", *words)

    return call


def verdicts(output):
    return {entry["name"]: entry["verdict"] for entry in json.loads(output)["assertions"]}


def test_a_correct_program_passes_quietly(command):
    status, output, messages = command("run", SHOR, "--seed", 1, "--strict")
    assert (status, messages) == (0, "")
    assert "Theorem 3.1" in output
    assert output.endswith("4 passed (1,000 shots, seed 1)\n")


def test_a_bug_is_found_through_pipes_without_colour():
    words = [sys.executable, "-m", "qasmproq", "run", "-", "--shots", "100"]
    done = subprocess.run(words, input=BUGGY.read_bytes(), capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (1, b"")
    assert b"FAIL  A2  <stdin>:20" in done.stdout
    assert b"19 | cx q[1], q[4];  // Bug" in done.stdout
    assert b"\x1b" not in done.stdout


def test_an_exact_run_shows_the_states_and_draws_each_check(command):
    status, output, _ = command("run", BUGGY, "--exact")
    assert status == 1
    assert f"FAIL  A2  {BUGGY}:20  failure probability 75%" in output
    found, expected = output.partition("\n  found")[2].split("\n  expected")
    expected, ruled_out = expected.split("\n  ruled out")
    assert "|00110>" in ruled_out
    assert ("|00110>" in found, "|00110>" in expected, "|00111>" in expected) == (True, False, True)
    status, page, _ = command("run", BUGGY, "--exact", "--format", "html")
    assert (status, page.count("Before the check"), page.count("Inside, as")) == (1, 4, 0)


def test_noise_is_simulated_and_allowed_for(command, report):
    status, output, _ = command("run", BELL, "--noise", "readout=0.05", "--seed", 1)
    assert status == 0
    assert "(noise)" in output
    assert " 0 of 1,000" not in output
    assert report(5)[0] == 1
    assert report(5, "--noise", "readout=0.05", "--strict")[0] == 0


def test_the_reported_seed_repeats_a_run(command):
    first = command("run", BUGGY, "--format", "json")
    assert (
        command("run", BUGGY, "--format", "json", "--seed", json.loads(first[1])["seed"]) == first
    )


def test_run_takes_the_compile_options(command):
    words = "--only", "A0,A1", "--stats", "--format", "json"
    status, output, messages = command("run", BUGGY, *words)
    assert (status, verdicts(output)) == (0, {"A0": "pass", "A1": "pass"})
    assert "2q gates" in messages


def test_too_few_shots_are_a_warning_or_under_strict_a_failure(command):
    words = "run", GROVER, "--shots", 30, "--seed", 1
    status, output, messages = command(*words)
    assert (status, messages) == (0, "qasmproq: warning: the verdict is inconclusive for found\n")
    assert "shots would settle it" in output
    assert command(*words, "--strict")[0] == 1


def test_a_program_without_assertions_fails_only_under_strict(command, tmp_path):
    (tmp_path / "in.qasm").write_text(program("h q;"))
    status, _, messages = command("run", "in.qasm")
    assert status == 0
    assert "no assertion" in messages
    assert command("run", "in.qasm", "--strict")[0] == 1


@pytest.mark.parametrize(
    ("failures", "eps", "verdict", "statuses"),
    [
        (0, 0, "pass", (0, 0)),
        (1, 0, "fail", (1, 1)),
        (50, 0.07, "pass", (0, 0)),
        (50, 0.06, "inconclusive", (0, 1)),
        (50, 0.03, "fail", (1, 1)),
    ],
)
def test_every_format_has_the_same_exit_status(report, failures, eps, verdict, statuses):
    for flags, status in zip([(), ("--strict",)], statuses, strict=True):
        outputs = {}
        for format in ("text", "json", "junit", "html"):
            seen, outputs[format], _ = report(failures, "--format", format, *flags, eps=eps)
            assert seen == status
        assert json.loads(outputs["json"])["verdict"] == verdict
        assert ElementTree.fromstring(outputs["junit"]).get("failures") == str(status)


def test_confidence_sets_the_interval_and_so_the_verdict(report):
    (entry,) = json.loads(report(50, "--format", "json", eps=0.035)[1])["assertions"]
    assert entry["interval"] == pytest.approx([0.037335, 0.065390], abs=1e-6)
    assert entry["verdict"] == "fail"
    status, output, _ = report(50, "--confidence", 0.999, eps=0.035)
    assert status == 0
    assert "99.9% interval" in output


@pytest.mark.parametrize(
    ("words", "start"),
    [
        (["-o", "r.json"], "{"),
        (["-o", "r.xml"], "<?xml"),
        (["-o", "r.HTML"], "<!DOCTYPE html>"),
        (["-o", "r.log"], "PASS"),
        (["--format", "json", "-o", "r.html"], "{"),
    ],
)
def test_the_format_goes_by_the_ending_unless_it_is_named(report, tmp_path, words, start):
    assert report(0, *words) == (0, "", "")
    assert (tmp_path / words[-1]).read_text("utf-8").startswith(start)


def test_a_failure_that_goes_to_a_file_is_still_announced(report):
    message = "qasmproq: 1 failed (1,000 shots); the report is in r.xml\n"
    assert report(5, "-o", "r.xml") == (1, "", message)


def test_results_add_up_from_files_and_standard_input(report, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b'{"1": 7}')))
    status, output, _ = report(0, "-", "-o", "-")
    assert status == 1
    assert "7 of 1,007 shots failed" in output
    assert "> 4 | #pragma proq assert zero" in output


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
@pytest.mark.parametrize(("no_colour", "is_coloured"), [("", True), ("1", False)])
def test_colour_is_for_a_terminal_only(report, monkeypatch, tmp_path, no_colour, is_coloured):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("NO_COLOR", no_colour)
    screen, terminal = os.openpty()
    with os.fdopen(terminal, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        report(5, "-o", "r.txt")
        report(5)
        seen = b""
        while b"(1,000 shots)" not in seen:
            seen += os.read(screen, 1000)
    os.close(screen)
    assert (b"\x1b[" in seen) == is_coloured
    assert b"\x1b" not in (tmp_path / "r.txt").read_bytes()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a file system that takes any name")
@pytest.mark.parametrize("format", ["text", "json", "junit", "html"])
def test_comments_and_file_names_stay_text(command, tmp_path, format):
    name = "<blink>\x1b[2J\udcff.qasm"
    body = "x q; // <blink>\x1b]0;title\x07\n#pragma proq assert q in |0>"
    (tmp_path / name).write_text(program(body, qubits=1))
    status, output, _ = command("run", name, "--format", format)
    assert status == 1
    assert output.replace("\n", "").isprintable()
    assert ("&lt;blink&gt;" if format in ("junit", "html") else "<blink>") in output
    assert ("<blink>" in output) == (format in ("text", "json"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["run"], "required: IN"),
        (["run", "absent.qasm"], "cannot read"),
        (["run", BELL, "--shots", "many"], "invalid int"),
        (["run", BELL, "--shots", 0], "--shots must be"),
        (["run", BELL, "--seed", -1], "--seed must be"),
        (["run", BELL, "--confidence", 95], "between 0 and 1"),
        (["run", BELL, "--confidence", "nan"], "between 0 and 1"),
        (["run", BELL, "--format", "pdf"], "invalid choice"),
        (["run", BELL, "--noise", "3q=0.1"], "unknown rate"),
        (["run", BELL, "--noise", "2q=0.1", "--exact"], "no noise"),
        (["run", BELL, "--set", "theta"], "NAME=VALUE"),
        (["run", BELL, "--only", "bel"], "did you mean"),
        (["report", BELL], "required: RESULTS"),
        (["report", BELL, "counts.json"], "no manifest"),
        (["report", "out.qasm", "absent.json"], "cannot read"),
        (["report", "out.qasm", BELL], "bell.qasm"),
        (["report", "out.qasm", "counts.json", "counts.json"], "twice"),
        (["report", "out.qasm", "counts.json", "--confidence", 0], "between 0 and 1"),
        (["report", "out.qasm", "counts.json", "--shots", 5], "unrecognized"),
    ],
)
def test_bad_usage_is_status_2_and_leaves_the_last_report(command, report, tmp_path, words, cause):
    report(0, "-o", "r.txt")
    earlier = (tmp_path / "r.txt").read_text()
    status, output, messages = command(*words, "-o", "r.txt")
    assert (status, output) == (2, "")
    assert cause in messages
    assert (tmp_path / "r.txt").read_text() == earlier


def test_a_report_replaces_no_input_and_says_where_it_cannot_go(command, report, tmp_path):
    (tmp_path / "in.qasm").write_text(BELL.read_text())
    assert command("run", "in.qasm", "-o", "in.qasm")[0] == 2
    assert (tmp_path / "in.qasm").read_text() == BELL.read_text()
    for name, cause in [("out.qasm", "input"), ("counts.json", "input"), ("a/r", "cannot write")]:
        status, _, messages = report(5, "-o", name)
        assert status == 2
        assert cause in messages


@pytest.mark.parametrize("name", ["run", "report"])
def test_help(command, name):
    status, output, _ = command(name, "--help")
    assert status == 0
    assert f"example: qasmproq {name}" in output
