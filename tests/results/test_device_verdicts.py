"""Verdicts by predicted noise. The predictions are set here, and numpy draws the shots."""

import json
from collections import Counter
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import qasmproq
from qasmproq.cli.main import main
from qasmproq.diagnostics import SourceFile
from qasmproq.manifest import PREFIX, Prediction
from qasmproq.results.compiled_file import open_compiled
from qasmproq.results.noise.rate_tests import smallest_visible_bug
from tests.programs import program

ONE = "#pragma proq assert a: q in |000>"
THREE = "\n".join(ONE.replace("a:", f"{name}:") for name in "abc")
LOOP = f"for int i in [0:2] {{\n{ONE}\n}}"
BRANCH = "bit[1] c;\nc[0] = measure q[1];\nif (c[0]) {\n#pragma proq assert a: q[0] in |0>\n}"


def independent(rate, flags):
    return Prediction(1 - (1 - rate) ** flags, (rate,) * flags)


def compiled(body, rate, control=None, **options):
    """Each flag is predicted to be raised at `rate`, and in the control at `control`."""
    output = qasmproq.compile(program(body), **{"target": "qiskit", **options})
    (qasm,) = output.slices.values() or [output.qasm]
    manifest = open_compiled(SourceFile("out.qasm", qasm)).manifest

    def predicted(check):
        flags = sum(bits.count for bits in check.flags)
        own, other = independent(rate, flags), control and independent(control, flags)
        return replace(check, noise=own, control_noise=other)

    assertions = [replace(a, checks=tuple(map(predicted, a.checks))) for a in manifest.assertions]
    manifest = replace(manifest, assertions=tuple(assertions), device="ibm_<test>")
    return qasm[: qasm.index(PREFIX)] + "\n".join(manifest.comment_lines()) + "\n"


def drawn(rates, seed=0, shots=2000):
    """Qiskit's counts, with bit i raised at `rates[i]`."""
    bits = np.random.default_rng(seed).random((shots, len(rates))) < rates
    numbers = Counter((bits @ (1 << np.arange(len(rates)))).tolist())
    return {f"{number:0{len(rates)}b}": count for number, count in numbers.items()}


def only(qasm, counts, **options):
    (finding,) = qasmproq.report(qasm, counts, **options).assertions
    return finding


@pytest.mark.parametrize("rate", [0.0015, 0.02, 0.1])
def test_a_right_program_passes_at_the_calibrated_noise(rate):
    qasm = compiled(THREE, rate)
    assert {qasmproq.report(qasm, drawn([rate] * 9, s)).verdict for s in range(10)} == {"pass"}


def test_all_the_noise_that_the_margin_allows_rarely_fails_a_program():
    qasm = compiled(THREE, 0.01)
    verdicts = Counter(qasmproq.report(qasm, drawn([0.015] * 9, s)).verdict for s in range(400))
    assert verdicts["fail"] <= 4


def test_a_flag_gives_away_a_bug_that_the_whole_check_hides():
    report = qasmproq.report(compiled(ONE, 0.1), drawn([0.07, 0.22, 0.07]))
    (finding,) = report.assertions
    assert finding.verdict == "fail"
    assert finding.probability < finding.tolerance
    assert [flag.bit for flag in finding.flags if flag.is_failed] == ["proq_a[1]"]
    for format in ("text", "junit", "html"):
        assert "proq_a[1] read 1 in" in report.render(format)
        assert "27.1%" in report.render(format)
    assert "ibm_<test>" not in report.render("html")
    assert json.loads(report.render("json"))["device"]["name"] == "ibm_<test>"


def test_the_stated_bug_is_found_nine_times_in_ten():
    qasm = compiled("#pragma proq assert a: q[0] in |0>", 0.05)
    bug = smallest_visible_bug([independent(0.05, 1)], 2000)
    rate = bug * 0.95 + (1 - bug) * 0.05
    found = sum(only(qasm, drawn([rate], seed)).verdict == "fail" for seed in range(300))
    assert 255 <= found <= 285
    assert only(qasm, {"0": 1900, "1": 100}).visible_bug == pytest.approx(bug)


def test_a_bug_can_hide_in_the_noise_of_all_the_rounds():
    check = independent(0.02, 1)
    once, rounds = (smallest_visible_bug([check] * count, 2000) for count in (1, 20))
    assert once < 0.03
    assert rounds > 1 - 0.99**20
    assert smallest_visible_bug([independent(0.5, 3)]) is None


def test_the_margin_and_eps_widen_the_tolerance_and_noise_replaces_it():
    qasm, counts = compiled(ONE, 0.03), drawn([0.08] * 3)
    assert only(qasm, counts).verdict == "fail"
    assert only(qasm, counts, noise_margin=3).verdict == "pass"
    assert only(compiled(f"{ONE} with eps=0.1", 0.03), counts).verdict == "pass"
    finding = only(qasm, counts, noise="readout=0.1")
    assert (finding.predicted, finding.noise) == (None, pytest.approx(0.3))
    report = qasmproq.report(qasm, counts, noise="readout=0.1", noise_margin=2)
    assert "has no effect" in report.warnings[0]


@pytest.mark.parametrize("margin", [0, 0.9, float("nan"), float("inf")])
def test_a_margin_that_makes_no_sense_is_refused(margin):
    with pytest.raises(qasmproq.ProqError, match="--noise-margin"):
        qasmproq.report(compiled(ONE, 0.01), {"000": 1}, noise_margin=margin)


@pytest.mark.parametrize("rate", [0.45, 0.5, 1])
def test_a_check_that_can_tell_nothing_never_passes(rate):
    finding = only(compiled(ONE, rate), drawn([min(rate, 0.5)] * 3))
    assert finding.verdict == "inconclusive"
    assert "local=" in finding.notes[0]


def test_too_few_shots_are_inconclusive():
    qasm = compiled(ONE, 0.02)
    finding = only(qasm, {"000": 4})
    assert finding.verdict == "inconclusive"
    assert only(qasm, {"000": finding.shots_needed}).verdict == "pass"


def test_each_round_of_a_loop_is_tested():
    qasm = compiled(LOOP, 0.03, unroll=True)
    assert qasmproq.report(qasm, drawn([0.03] * 9)).verdict == "pass"
    assert qasmproq.report(qasm, drawn([0.03] * 8 + [0.1])).verdict == "fail"


def test_an_assertion_with_several_checks_names_the_one_that_fails():
    manifest = open_compiled(SourceFile("", compiled(THREE, 0.03))).manifest
    checks = tuple(check for assertion in manifest.assertions for check in assertion.checks)
    manifest = replace(manifest, assertions=(replace(manifest.assertions[0], checks=checks),))
    qasm = "\n".join(replace(manifest, listings=()).comment_lines())
    right, wrong = only(qasm, drawn([0.03] * 9)), only(qasm, drawn([0.03] * 8 + [0.1]))
    assert right.verdict == "pass"
    assert right.predicted == pytest.approx(1 - 0.97**9, abs=0.005)
    assert wrong.notes == ("check 3 of its 3 is the first to fail",)


def test_misread_flags_of_a_branch_are_shares_of_all_shots():
    qasm = compiled(BRANCH, 0.02)

    def verdict(taken, raised):
        return only(qasm, drawn([taken, raised, taken])).verdict

    assert verdict(0.25, 0.02) == "pass"
    assert verdict(0.25, 0.08) == "fail"
    assert verdict(0.02, 0.02) == "inconclusive"


def test_an_expect_allows_for_the_predicted_noise():
    body, counts = "h q[0];\n#pragma proq expect e: uniform(q[0])", {"0": 5400, "1": 4600}
    assert only(compiled(body, 0.001, method="slices"), counts).verdict == "fail"
    assert only(compiled(body, 0.03, method="slices"), counts).verdict == "inconclusive"


def test_a_control_scales_the_prediction_and_every_format_says_so():
    qasm, counts = compiled(ONE, 0.03, control=0.02), drawn([0.075] * 3)
    control = drawn([0.05] * 3, seed=1)
    assert only(qasm, counts).verdict == "fail"
    assert only(qasm, drawn([0.075, 0.2, 0.075]), control=control).verdict == "fail"
    report = qasmproq.report(qasm, counts, control=control)
    assert (report.verdict, report.warnings) == ("pass", ())
    lower, upper = json.loads(report.render("json"))["device"]["control"]["interval"]
    assert 2 < lower < 2.6 < upper < 3.2
    for format in ("text", "junit", "html"):
        assert "2,000 shots of the control" in report.render(format)
    assert ElementTree.fromstring(report.render("junit")).find(".//*[@name='control_scale']").attrib


def test_a_control_accounts_for_one_bad_qubit_and_for_its_own_few_shots():
    qasm, rates = compiled(ONE, 0.01, control=0.01), [0.01, 0.06, 0.01]
    verdicts = Counter(
        only(qasm, drawn(rates, seed), control=drawn(rates, 1000 + seed, shots)).verdict
        for seed in range(100)
        for shots in (100, 2000)
    )
    assert verdicts["fail"] <= 1


def test_a_quiet_control_does_not_vouch_for_the_programs_own_gates():
    qasm, control = compiled(ONE, 0.08, control=0.01), drawn([0.005] * 3, 1, 50_000)
    assert only(qasm, drawn([0.005 + 1.5 * 0.07] * 3, 2, 50_000), control=control).verdict == "pass"


@pytest.mark.parametrize("rate", [0.15, 0.5, 1])
def test_an_absurd_control_passes_nothing(rate):
    qasm = compiled(ONE, 0.01, control=0.01)
    report = qasmproq.report(qasm, drawn([0.15] * 3), control=drawn([rate] * 3, seed=1))
    assert report.verdict == "inconclusive"
    assert "the control failed it" in report.render()


def test_a_control_on_braket_lacks_the_programs_own_bits():
    body = f"bit[2] c;\n{ONE}\nc[0] = measure q[0];\nc[1] = measure q[1];"
    qasm = compiled(body, 0.01, control=0.01, target="braket", method="ancilla")
    counts, control = {"00000": 1900, "00010": 100}, {"000": 1890, "010": 110}
    assert only(qasm, counts).verdict == "fail"
    assert only(qasm, counts, control=control).verdict == "pass"
    with pytest.raises(qasmproq.ProqError, match="has 3 bits"):
        only(qasm, control)


def test_results_that_cannot_be_the_controls(tmp_path, capsys):
    qasm = compiled(f"bit[1] c;\n{ONE}", 0.01, control=0.01)
    counts, ones = {"000 0": 97, "001 0": 3}, {"000 1": 97, "001 0": 3}
    assert "program's own" in qasmproq.report(qasm, counts, control=counts).warnings[0]
    assert "never measures" in qasmproq.report(qasm, counts, control=ones).warnings[0]
    with pytest.raises(qasmproq.ProqError, match="drop one"):
        qasmproq.report(qasm, counts, control=counts, noise="2q=0.01")
    with pytest.raises(qasmproq.ProqError, match="compile with `--device FILE --control"):
        qasmproq.report(compiled(f"bit[1] c;\n{ONE}", 0.01), counts, control=counts)
    out, results = tmp_path / "out.qasm", tmp_path / "counts.json"
    out.write_text(qasm)
    results.write_text(json.dumps(counts))
    assert main(["report", str(out), str(results), "--control", str(results)]) == 2
    assert "both the program and its control" in capsys.readouterr().err


@pytest.mark.parametrize("new", ["[0.01, 0.01]", "[0.01, 0.01, NaN]", "[0.01, 0.01, -1]", "3"])
def test_a_damaged_prediction_is_refused(new):
    with pytest.raises(qasmproq.ProqError, match="damaged"):
        qasmproq.report(compiled(ONE, 0.01).replace("[0.01, 0.01, 0.01]", new), {"000": 1})


def test_only_a_failure_with_no_noise_information_gets_the_hint():
    plain, counts = qasmproq.compile(program(ONE), target="qiskit"), {"000": 50, "001": 50}
    assert "with --device" in only(plain, counts).notes[0]
    assert not only(plain, {"000": 50}).notes
    assert not only(plain, counts, noise="readout=0.01").notes
    assert not only(compiled(ONE, 0.01), counts).notes
    assert "--device" not in qasmproq.run(program(f"x q;\n{ONE}")).render()
