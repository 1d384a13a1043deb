"""When a failure is located, which edits count as repairs, and what is said of them."""

import json
import math

import pytest

import qasmproq
from qasmproq.cli.main import main
from qasmproq.cli.progress import Progress
from qasmproq.localisation import diagnosis
from tests.localisation.slipped import ASSERT, HEADER, failure, fixes, said
from tests.mapping.device_oracle import snapshot

BELL = f"qubit[2] q;\nh q[0];\ncz q[0], q[1];\n{ASSERT} q in ghz(2)\n"
FIX = (5, "cx q[0], q[1];")


@pytest.mark.parametrize(
    "options",
    [{}, {"method": "ancilla"}, {"method": "slices"}, {"on_fail": "abort"}, {"noise": "2q=0.001"}],
    ids=str,
)
def test_after_a_sampled_run(options):
    assert fixes(failure(BELL, exact=False, shots=100, seed=1, **options))[0] == FIX


def test_after_a_run_on_a_device():
    finding = failure(BELL, exact=False, shots=200, seed=1, device=snapshot("marrakesh"))
    assert fixes(finding)[0] == FIX


def test_the_flags(tmp_path, capsys, monkeypatch):
    def suspects(*flags):
        assert main(["run", str(path), "--exact", "--format", "json", *flags]) == 1
        return json.loads(capsys.readouterr().out)["assertions"][0]["suspects"]

    (path := tmp_path / "bell.qasm").write_text(HEADER + BELL)
    shown = []
    monkeypatch.setattr(Progress, "show", lambda _, text: shown.append(text))
    assert suspects("--no-locate") == []
    assert not any("locating" in text for text in shown)
    assert suspects()[0] == {"file": "bell.qasm", "line": 5, "fix": FIX[1], "probability": 0}
    assert any("locating" in text for text in shown)


def test_a_search_that_is_not_cheap_waits_to_be_asked_for(monkeypatch):
    monkeypatch.setattr(diagnosis, "_CHEAP", 1000)
    assert not failure(BELL).suspects
    assert "Add --locate" in said(failure(BELL))
    assert fixes(failure(BELL, locate=True))[0] == FIX


def test_lines_that_are_equally_good():
    finding = failure(BELL.replace("cz q[0], q[1]", "cx q[1], q[0]"))
    assert fixes(finding) == [FIX, (4, "h q[1];")]
    assert "These 2 lines are equally good." in finding.diagnosis


def test_with_eps_the_probability_is_what_is_left():
    body = f"qubit[2] q;\nry(1.5) q[0];\ncz q[0], q[1];\n{ASSERT} q in ghz(2) with eps=0.01\n"
    best = failure(body).suspects[0]
    assert (best.line, best.fix) == FIX
    assert best.probability == pytest.approx(math.sin(math.pi / 4 - 0.75) ** 2)


def test_no_earlier_assertion_is_broken():
    body = f"qubit q;\nx q;\n{ASSERT} q in |1>\nid q;\n{ASSERT} q in |0>\n"
    assert [line for line, _ in fixes(failure(body))] == [6]


def test_a_later_assertion_that_still_fails_is_named():
    finding = failure(f"{BELL}qubit r;\n{ASSERT} later: r in |1>\n")
    assert "`later` does not" in said(finding)
    assert "every assertion" not in said(finding)


def test_to_skip_the_assertion_is_no_repair():
    body = f"qubit[2] q;\nint n = 1;\nif (n == 1) {{\n{ASSERT} q in |0+> + |1->\n}}\n"
    assert not any(fix is not None for _, fix in fixes(failure(body)))


def test_two_slips_have_no_single_edit():
    gates = "h q[0];\nry(0.3) q[1];\nh q[1];\nh q[2];\nrz(1.4) q[2];\n"
    finding = failure(f"qubit[3] q;\n{gates}{ASSERT} q in |+++>\n")
    assert "No single edit repairs it" in said(finding)
    assert {line for line, _ in fixes(finding)[:2]} == {7, 8}
    assert all(s.fix is None and s.probability is None for s in finding.suspects)


def test_a_gate_is_not_tried_inside_itself():
    gate = "gate g a, b {\nh a;\ncx a, b;\n}\nqubit[3] q;\nx q[0];\nctrl @ g q[0], q[1], q[2];\n"
    finding = failure(f"{gate}{ASSERT} q in |001> + 2 * |010> + 3 * |100> + 4 * |111>\n")
    assert "No single edit repairs it" in said(finding)


def test_a_reversed_predicate_is_the_likelier_culprit():
    finding = failure(f"qubit[4] q;\nx q[0];\nh q[1];\n{ASSERT} q in |00+1>\n")
    assert fixes(finding) == [(6, None)]
    assert "The predicate is the likelier culprit" in said(finding)


def test_a_failure_by_chance_blames_no_line():
    text = f"{HEADER}qubit q;\nh q;\n{ASSERT} q in |0> with eps=0.501\n"
    runs = (qasmproq.run(text, seed=seed, confidence=0.51) for seed in range(100))
    (finding,) = next(run for run in runs if run.verdict == "fail").assertions
    assert not finding.suspects
    assert "An exact run without noise passes" in said(finding)
