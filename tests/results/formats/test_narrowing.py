import json
import re

import pytest

import qasmproq
from tests.programs import program

BODY = ["x q[2];"] * 2000
BODY[600], BODY[1200] = "h q[0];", "cz q[0], q[1];"
SOURCE = program("\n".join([*BODY, "#pragma proq assert pair: q[0:1] in |00>"]))
LISTED = """
  *  604 | h q[0];
         : 599 lines not shown
  * 1204 | cz q[0], q[1];
         : 799 lines not shown
  > 2004 | #pragma proq assert pair: q[0:1] in |00>
"""


@pytest.fixture(scope="module")
def compiled():
    return qasmproq.compile(SOURCE).qasm


def test_a_report_lists_the_light_cone_in_place_of_the_ends_of_the_segment(compiled):
    report = qasmproq.report(compiled, {"00": 5, "01": 5})
    text = report.render("text")
    assert LISTED in text and "OPENQASM" not in text
    assert "a missing gate or a wrong operand" in " ".join(text.split())
    assert "--locate" in text
    (entry,) = json.loads(report.render("json"))["assertions"]
    assert [lines["first"] for lines in entry["light_cone"]] == [604, 1204, 2004]
    marked = re.findall(r'"line suspect"><span class="number">(\d+)', report.render("html"))
    assert marked == ["604", "1204", "2004"]


def test_without_a_light_cone_in_the_manifest_it_is_the_segment(compiled):
    older = compiled.replace('"light_cone"', '"unknown"')
    report = qasmproq.report(older, {"00": 5, "01": 5})
    assert "light cone" not in report.render("text")
    assert report.assertions[0].light_cone == report.assertions[0].segment
