import math
import re

import pytest

import qasmproq
from qasmproq.cli.main import main
from tests.programs import FIXTURES, program

TWO_CHECKS = "bit[1] c;\n#pragma proq assert a: q[0] in |0>\n#pragma proq assert b: q[1] in |0>"


def figures(report):
    return [(f.name, f.reached, f.failures, f.verdict) for f in report.assertions]


def test_only_first_failures_count_and_failed_shots_leave_the_counts():
    counts = {"0 0 0": 60, "0 0 1": 10, "1 0 1": 5, "1 1 0": 20, "0 1 0": 5}
    report = qasmproq.report(qasmproq.compile(program(TWO_CHECKS)), counts)
    assert figures(report) == [("a", 100, 25, "fail"), ("b", 75, 5, "fail")]
    assert (report.shots, report.counts) == (100, {"c=0": 60, "c=1": 10})
    assert report.bounds.delta is None


def test_the_buggy_twins_are_blamed_on_the_right_lines():
    for name, culprit in (("shor", "A2"), ("hhl", "R")):
        good, buggy = ((FIXTURES / f"{name}{end}.qasm") for end in ("", "_buggy"))
        pairs = zip(good.read_text().splitlines(), buggy.read_text().splitlines(), strict=True)
        (line,) = (n for n, (a, b) in enumerate(pairs, 1) if a.split("//")[0] != b.split("//")[0])
        assert qasmproq.run(good, shots=200, seed=1).verdict == "pass"
        report = qasmproq.run(buggy, shots=200, seed=1)
        first = next(finding for finding in report.assertions if finding.verdict == "fail")
        assert first.name == culprit
        assert any(lines.first <= line <= lines.last for lines in first.segment)


def test_bounds_apply_only_where_each_check_runs_once():
    bounds = qasmproq.run(FIXTURES / "shor.qasm", shots=10_000, seed=1).bounds
    assert bounds.trace_distance == pytest.approx(0.056)
    assert qasmproq.run(FIXTURES / "hhl.qasm", shots=200, seed=1).bounds.delta is None


def test_a_rare_branch_is_judged_by_the_shots_that_take_it():
    angle = 2 * math.asin(math.sqrt(0.02))
    branch = "if (c[0]) {\n#pragma proq assert a: q[1] in |1> with eps=0.05\n}"
    source = program(f"bit[1] c;\nry({angle}) q[0];\nc[0] = measure q[0];\n{branch}")
    (finding,) = qasmproq.run(source, seed=1).assertions
    assert (finding.verdict, finding.probability) == ("fail", 1)
    assert 5 < finding.reached < 40


def test_dead_code_is_inconclusive_and_fails_only_under_strict(tmp_path, capsys):
    path = tmp_path / "in.qasm"
    path.write_text(program("bit[1] c;\nif (c[0]) {\n#pragma proq assert a: q in |111>\n}"))
    assert figures(qasmproq.run(path)) == [("a", 0, 0, "inconclusive")]
    assert main(["run", str(path)]) == 0
    assert "warning: the verdict is inconclusive for a" in capsys.readouterr().err
    assert main(["run", str(path), "--strict"]) == 1


@pytest.mark.parametrize(
    ("eps", "verdict"), [(0.09, "pass"), (0.055, "inconclusive"), (0.02, "fail")]
)
def test_an_approximate_program_needs_a_fitting_tolerance(eps, verdict):
    source = re.sub(r"eps=[\d.]+", f"eps={eps}", (FIXTURES / "grover.qasm").read_text())
    assert qasmproq.run(source, shots=2000, seed=1).verdict == verdict


def test_intervals_cover_the_true_rate_over_seeded_runs():
    source = program(f"ry({2 * math.asin(math.sqrt(0.1))}) q;\n#pragma proq assert q in |0>", 1)
    runs = [qasmproq.run(source, shots=200, seed=seed).assertions[0] for seed in range(200)]
    assert len({finding.failures for finding in runs}) > 10
    covered = sum(finding.interval[0] <= 0.1 <= finding.interval[1] for finding in runs) / 200
    assert covered >= 0.95 - 2 * math.sqrt(0.95 * 0.05 / 200)


@pytest.mark.parametrize(
    "options", [{"method": "ancilla"}, {"method": "slices"}, {"on_fail": "abort"}], ids=str
)
def test_every_method_finds_the_same_rate(options):
    report = qasmproq.run(FIXTURES / "shor_buggy.qasm", seed=1, **options)
    assert [finding.verdict for finding in report.assertions[:3]] == ["pass", "pass", "fail"]
    assert report.assertions[2].probability == pytest.approx(0.75, abs=0.05)


def test_an_unrolled_assertion_is_counted_once_a_shot():
    loop = "for int i in [0:2] {\n#pragma proq assert a: q[i] in |0>\n}"
    report = qasmproq.run(program(f"x q[1];\nx q[2];\n{loop}"), shots=10, unroll=True)
    assert figures(report) == [("a", 10, 10, "fail")]
