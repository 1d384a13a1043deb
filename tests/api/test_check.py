"""`check`, and how its report and the other returned objects behave in Python."""

import json
import warnings

import pytest

import qasmproq
from qasmproq.cli.main import main
from tests.programs import FIXTURES, HEADER

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

START = f"{HEADER}qubit q; bit c;\nx q;\n"
RIGHT = "#pragma proq assert right: q in |1>\n"
WRONG = "#pragma proq assert wrong: q in |0>\n"
UNREACHED = "c = measure q;\nif (!c) {\n#pragma proq assert never: q in |0>\n}\n"


def test_it_returns_the_report_of_run():
    report = qasmproq.check(START + RIGHT, shots=10, seed=1)
    assert report == qasmproq.run(START + RIGHT, shots=10, seed=1)
    assert report


def test_a_failure_raises_the_text_report_with_a_short_traceback():
    with pytest.raises(AssertionError) as failure:
        qasmproq.check(START + WRONG, exact=True)
    assert str(failure.value) == qasmproq.run(START + WRONG, exact=True).render()
    assert len(failure.traceback.filter(failure)) == 1


def test_bad_input_has_a_short_traceback_too():
    with pytest.raises(qasmproq.ProqError) as failure:
        qasmproq.check(START + "#pragma proq assert q in |00>")
    assert len(failure.traceback.filter(failure)) == 1


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("checks", [RIGHT, WRONG, RIGHT + UNREACHED, WRONG + UNREACHED])
def test_it_agrees_with_the_command(checks, strict, tmp_path):
    path = tmp_path / "in.qasm"
    path.write_text(START + checks)
    status = main(["run", str(path), "--exact", *["--strict"] * strict])
    with warnings.catch_warnings(action="ignore"):
        if status:
            with pytest.raises(AssertionError):
                qasmproq.check(path, exact=True, strict=strict)
        else:
            assert qasmproq.check(path, exact=True, strict=strict).verdict != "fail"


def test_an_inconclusive_verdict_warns_at_the_callers_line():
    with pytest.warns(UserWarning, match="inconclusive for never") as caught:
        qasmproq.check(START + RIGHT + UNREACHED, exact=True)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    "checks, skip",
    [("", []), (UNREACHED, []), (RIGHT, ["right"])],
    ids=["none", "unreached", "skipped"],
)
def test_it_raises_if_nothing_was_tested(checks, skip, exact):
    with pytest.raises(AssertionError, match="No assertion was tested"):
        qasmproq.check(START + checks, exact=exact, skip=skip, shots=10)


def test_the_runs_warnings_are_not_lost():
    with pytest.warns(UserWarning, match="has no effect"):
        qasmproq.check(START + RIGHT, shots=10, noise_margin=2)


def test_a_note_is_no_warning():
    from qiskit.providers.fake_provider import GenericBackendV2

    report = qasmproq.check(START + RIGHT, device=GenericBackendV2(2, seed=1), shots=200, seed=1)
    assert "note: using --method" in report.warnings[0]


def test_a_failed_report_is_true_but_warns_at_the_callers_line():
    report = qasmproq.run(START + WRONG, exact=True)
    with pytest.warns(UserWarning, match=r"qasmproq\.check") as caught:
        assert report
    assert caught[0].filename == __file__


def test_a_report_as_text():
    report = qasmproq.run(START + RIGHT + WRONG, exact=True)
    assert str(report) == report.render("text")
    assert repr(report) == "<Report: 1 failed, 1 passed (exact run)>"
    assert [(f.found, f.expected) for f in report.assertions] == [(None, None), ("|1>", "|0>")]


def test_programs_are_summed_up_in_a_line():
    compiled = qasmproq.compile(FIXTURES / "bell.qasm")
    lines = compiled.qasm.count("\n")
    assert (
        repr(compiled)
        == f"<Compiled: 1 assertion, 2 two-qubit gates in checks, {lines} lines in .qasm>"
    )
    assert repr(qasmproq.infer(START)).startswith("<Inferred: 1 assertion, ")


@pytest.mark.parametrize("rest", ["", "qubit q;\n#pragma proq assert q in |0>"])
def test_a_contract_counts_the_trials_that_it_fails(rest):
    source = (
        f"{HEADER}input float t;\ngate g a {{ x a; }}\n"
        "#pragma proq contract turned: rx(t) equals id\n#pragma proq contract fixed: g equals z\n"
    )
    inputs = [{"t": t} for t in (0, 1, 0, 2)]
    report = qasmproq.run(source + rest, exact=True, inputs=inputs, locate=False)
    saved = json.loads(report.render("json"))
    counted = [(entry["trial"], entry["failed_trials"]) for entry in saved["assertions"]]
    assert (saved["trials"], counted[:2]) == (4, [(2, 2), (1, 4)])
