from xml.etree import ElementTree

import pytest

from qasmproq.results.formats.rendering import render
from tests.results.formats import examples


def suite_of(report, strict=False):
    root = ElementTree.fromstring(render(report, "junit", strict).encode())
    (suite,) = root
    assert (root.tag, suite.tag) == ("testsuites", "testsuite")
    assert all(root.get(total) == suite.get(total) for total in ("tests", "failures", "errors"))
    return suite


@pytest.mark.parametrize(
    ("strict", "last", "totals"), [(False, "skipped", "311"), (True, "failure", "320")]
)
def test_each_assertion_is_a_test_case(strict, last, totals):
    suite = suite_of(examples.MIXED, strict)
    cases = [(case.get("name"), case.get("line"), case[0].tag) for case in suite.iter("testcase")]
    assert cases == [("start", "2", "system-out"), ("bell", "6", "failure"), ("near", "8", last)]
    assert "".join(map(suite.get, ("tests", "failures", "skipped"))) == totals


def test_a_failure_carries_its_figures_and_lines():
    suite = suite_of(examples.MIXED)
    case = suite.find("testcase[@name='bell']")
    assert (case.get("classname"), case.get("file")) == ("in", "in.qasm")
    assert case[0].attrib == {"message": "50 of 1,000 shots failed", "type": "fail"}
    assert "3.73% to 6.54%" in case[0].text
    assert "\n  > 6 | #pragma proq assert bell: q in |00> + |11>" in case[0].text
    assert "about 3,900 shots" in suite.find("testcase/skipped").get("message")
    assert suite.find("properties/property[@name='seed']").get("value") == "7"


@pytest.mark.parametrize(("strict", "tag"), [(False, "skipped"), (True, "failure")])
def test_a_program_without_assertions_does_not_look_like_a_pass(strict, tag):
    (case,) = suite_of(examples.findings(), strict).iter("testcase")
    assert case[0].tag == tag


def test_the_bounds_are_the_suites_output():
    assert "0.056" in suite_of(examples.BOUNDED).findtext("system-out")


def test_the_users_text_stays_text():
    suite = suite_of(examples.awkward())
    assert not {"img", "script"} & {node.tag for node in suite.iter()}
    assert suite.find("testcase").get("name").startswith(examples.AWKWARD_AS_SHOWN)
    assert f"h q; // {examples.AWKWARD_AS_SHOWN}" in suite.findtext("testcase/failure")


def test_every_failure_of_a_large_program_has_its_lines():
    failures = list(suite_of(examples.large(failing=range(1, 301))).iter("failure"))
    assert len(failures) == 300
    assert all(10 < failure.text.count("\n") < 30 for failure in failures)
