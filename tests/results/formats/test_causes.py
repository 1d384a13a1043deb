import json
import re
from dataclasses import replace
from xml.etree.ElementTree import fromstring

from qasmproq.results.findings import Suspect
from qasmproq.results.formats.html_report import html_report
from qasmproq.results.formats.json_report import json_report
from qasmproq.results.formats.junit_report import junit_report
from qasmproq.results.formats.text_report import text_report
from tests.results.formats.examples import FAILED, LOCATED, findings

SHOWN = """\
  likely cause  in.qasm:5
    5 - cx q[1], q[0];  // the slip
    5 + cx q[0], q[1];  // the slip
  or            in.qasm:4 (delete this line; fails 0.4% after this edit)
    4 - h q[0];
  or            in.qasm:1
    1 | qubit[2] q;
  With the first edit, every assertion passes.
"""


def text_of(*suspects, **rest):
    return text_report(findings(replace(FAILED, suspects=suspects), **rest), False, False)


def test_text_and_junit_show_each_suspect_with_its_edit():
    assert SHOWN in text_report(findings(LOCATED), False, False)
    failure = fromstring(junit_report(findings(LOCATED), False)).find(".//failure")
    assert SHOWN in failure.text
    assert "likely cause in.qasm:5" in failure.get("message")


def test_the_page_shows_the_edit_and_links_to_its_line():
    page = html_report(findings(LOCATED), False)
    assert "5 + cx q[0], q[1];  // the slip" in re.sub("<[^>]*>", "", page)
    (target,) = re.findall(r'href="#([^"]*)">in.qasm:5<', page)
    assert page.count(f'id="{target}"') == 1


def test_json_lists_the_suspects_in_order():
    (entry,) = json.loads(json_report(findings(LOCATED)))["assertions"]
    assert entry["suspects"][1:] == [
        {"file": "in.qasm", "line": 4, "fix": "", "probability": 0.004},
        {"file": "in.qasm", "line": 1, "fix": None, "probability": None},
    ]
    assert entry["diagnosis"] == list(LOCATED.diagnosis)


def test_a_long_line_is_cut_around_its_edit():
    line = "h q[0]; " * 500 + "{} q[1]; " + "h q[0]; " * 500
    fix = Suspect("in.qasm", 1, line.format("sdg"), 0.0)
    text = text_of(fix, sources={"in.qasm": [line.format("t")]})
    assert re.search(r"1 - ….{60}t q\[1\].{55}…\n +1 \+ ….{60}sdg q\[1\].{55}…\n", text)


def test_a_fix_is_shown_without_the_source_and_the_rest_are_counted():
    text = text_of(*(Suspect("far.inc", line, "\t\tx a;", 0.0) for line in range(1, 9)))
    assert "  likely cause  far.inc:1\n    1 + x a;\n" in text
    assert "far.inc:6" not in text
    assert "--format json lists 3 more." in text
