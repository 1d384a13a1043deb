import json
import math
import re
from dataclasses import replace

import pytest

from qasmproq.results.findings import Bounds
from qasmproq.results.formats.rendering import render
from tests.programs import ROOT
from tests.results.formats import examples
from tests.results.formats.examples import FAILED, findings


def loaded(report):
    return json.loads(render(report, "json"), parse_constant=pytest.fail)


def test_the_keys_that_are_promised():
    report = loaded(findings(FAILED))
    (entry,) = report.pop("assertions")
    promised = {
        "format": 1,
        "shots": 1000,
        "verdict": "fail",
        "bounds": {"trace_distance": None, "fidelity": None, "delta": None},
    }
    promised_of_each = {
        "name": "bell",
        "file": "in.qasm",
        "line": 6,
        "segment": [{"file": "in.qasm", "first": 3, "last": 6}],
        "light_cone": [{"file": "in.qasm", "first": 3, "last": 6}],
        "suspects": [],
        "diagnosis": [],
        "reached": 1000,
        "failures": 50,
        "probability": 0.05,
        "interval": [0.037335, 0.065390],
        "tolerance": 0.0,
        "verdict": "fail",
    }
    assert promised.items() <= report.items()
    assert promised_of_each.items() <= entry.items()


def test_the_manual_lists_every_key():
    report = loaded(findings(FAILED, examples.EXPECTATION))
    keys = {*report, *report["bounds"]}.union(*report["assertions"])
    manual = (ROOT / "docs" / "reports.md").read_text("utf-8")
    assert keys <= set(re.findall(r"`(\w+)`", manual.partition("## JSON")[2]))


def test_an_expect_has_a_p_value_in_place_of_failure_counts():
    (entry,) = loaded(findings(examples.EXPECTATION))["assertions"]
    assert entry["p_value"] == 0.00123
    assert not {"failures", "probability", "interval"} & entry.keys()


def test_an_exact_run_has_states_and_no_shots():
    report = loaded(examples.EXACT)
    assert (report["shots"], report["residual"]) == (None, 1e-7)
    assert report["assertions"][0]["found"] == "0.707|00> + 0.707|10>"


def test_what_is_not_a_number_is_null():
    failure = replace(FAILED, probability=math.nan, interval=(0.0, math.inf))
    report = loaded(findings(failure, bounds=Bounds(delta=math.nan)))
    (entry,) = report["assertions"]
    assert (entry["probability"], entry["interval"]) == (None, [0, None])
    assert report["bounds"]["delta"] is None


def test_names_survive_as_printable_ascii():
    written = render(examples.awkward(), "json")
    assert re.fullmatch(r"[ -~\n]+", written)
    assert json.loads(written)["assertions"][0]["file"] == examples.AWKWARD.replace("\udcff", "?")


def test_nothing_is_cut_from_a_large_report():
    large = examples.large(failing={250})
    report = loaded(large)
    assert [entry["name"] for entry in report["assertions"]] == [f"a{n}" for n in range(1, 501)]
    assert report["counts"] == large.counts
