"""Each program in meaning/ says on its last line what is right, and with which flags."""

import json
import re
from pathlib import Path

import pytest

from qasmproq.cli.main import main

LAST_LINE = re.compile(r"// right: (?P<claim>.+?)(?: with (?P<flags>.+))?")
CASES = {
    path: LAST_LINE.fullmatch(path.read_text().splitlines()[-1])
    for path in sorted(Path(__file__).with_name("meaning").glob("*.qasm"))
}
MODES = {"sampled": ["--shots", "200", "--seed", "1"], "exact": ["--exact"]}

in_both_modes = pytest.mark.parametrize("mode", MODES)


def cases(*kinds):
    paths = [path for path, line in CASES.items() if line["claim"].split()[0] in kinds]
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


@pytest.fixture
def run(capsys):
    """Runs a case, and returns the exit status, the report if there is one, and the messages."""

    def call(path, *flags):
        own_flags = (CASES[path]["flags"] or "").split()
        status = main(["run", str(path), "--format", "json", *own_flags, *flags])
        output, messages = capsys.readouterr()
        return status, json.loads(output or "null"), messages

    return call


def test_every_case_is_of_a_kind_that_is_tested():
    kinds = {line["claim"].split()[0] for line in CASES.values()}
    assert kinds <= {"pass", "fail", "agree", "refused", "blames", "mentions", "rarely"}


@cases("pass", "fail")
@in_both_modes
def test_the_verdict(run, path, mode):
    status, report, messages = run(path, *MODES[mode])
    verdict = CASES[path]["claim"]
    assert status == {"pass": 0, "fail": 1}[verdict], messages
    assert report["verdict"] == verdict


@cases("agree")
def test_both_modes_agree(run, path):
    (_, sampled, _), (_, exact, _) = (run(path, *flags) for flags in MODES.values())
    assert sampled["verdict"] == exact["verdict"]


@cases("refused")
@in_both_modes
def test_the_program_is_refused(run, path, mode):
    status, report, messages = run(path, *MODES[mode])
    assert (status, report) == (2, None)
    assert "error: " in messages


@cases("blames")
@in_both_modes
def test_the_first_failing_segment_holds_the_bug(run, path, mode):
    (bug,) = (n for n, line in enumerate(path.read_text().splitlines(), 1) if "// BUG" in line)
    status, report, messages = run(path, *MODES[mode])
    assert status == 1, messages
    failure = next(finding for finding in report["assertions"] if finding["verdict"] == "fail")
    assert any(lines["first"] <= bug <= lines["last"] for lines in failure["segment"])


@cases("mentions")
@in_both_modes
def test_a_message_names_the_cause(run, path, mode):
    _, _, messages = run(path, *MODES[mode])
    # The names of the case's files have the word in them too.
    messages = messages.replace(str(path), "").replace(path.stem, "")
    assert re.search("warning: |error: ", messages)
    assert CASES[path]["claim"].removeprefix("mentions ") in messages


@cases("rarely")
def test_a_false_verdict_is_rare(run, path):
    verdict = CASES[path]["claim"].removeprefix("rarely ")
    reports = [run(path, "--confidence", "0.999", "--seed", str(seed))[1] for seed in range(60)]
    assert [report["verdict"] for report in reports].count(verdict) <= 1
    assert run(path, "--exact")[1]["verdict"] != verdict
