import re
from dataclasses import replace

from qasmproq.manifest import LineRange
from qasmproq.results.findings import Bounds
from qasmproq.results.formats.rendering import render
from tests.results.formats import examples
from tests.results.formats.examples import FAILED, PASSED, UNREACHED, UNSETTLED, findings

STYLE = re.compile(r"\x1b\[[0-9;]+m")


def text(report, **options):
    return render(report, "text", **options)


def prose(report):
    return " ".join(text(report).split())


def test_a_whole_report():
    assert text(examples.MIXED).splitlines() == [
        "PASS          start  in.qasm:2  0 of 1,000 shots failed",
        "FAIL          bell   in.qasm:6  50 of 1,000 shots failed",
        "INCONCLUSIVE  near   in.qasm:8  19 of 950 shots failed",
        "",
        "in.qasm:6: fail: assert bell: q in |00> + |11>",
        "  failure rate  5% (95% interval: 3.73% to 6.54%)",
        "  tolerance     none",
        "  suspect       in.qasm:3-6",
        "",
        "    4 | h q[0];",
        "    5 | cx q[1], q[0];  // the slip",
        "  > 6 | #pragma proq assert bell: q in |00> + |11>",
        "",
        "in.qasm:8: inconclusive: assert near: q in |00> + |11> with eps=0.01",
        "  failure rate  2% (95% interval: 1.21% to 3.11%)",
        "  tolerance     2.5% (eps 1% + noise 1.5%)",
        "  note          about 3,900 shots would settle it",
        "",
        "Counts of the 931 shots that passed every check (bit 0 first)",
        "  c=11  500",
        "  c=00  431",
        "",
        "1 failed, 1 inconclusive, 1 passed (1,000 shots, seed 7)",
    ]


def test_a_pass_says_what_it_was_allowed():
    assert "failed, within 4% (noise)" in text(
        findings(replace(PASSED, tolerance=0.04, noise=0.04))
    )
    assert "failed, within 9% (eps)" in text(findings(replace(PASSED, tolerance=0.09)))


def test_bounds_are_given_where_they_say_something():
    said = prose(replace(examples.BOUNDED, confidence=0.9))
    assert "95% confidence, the output is within trace distance 0.056 (fidelity 0.9984 or" in said
    assert "90% confidence, the output is within trace distance 0.0607 of a state" in said
    assert "Theorem" not in prose(findings(PASSED, bounds=Bounds(delta=1.3)))


def test_an_exact_bound_needs_no_confidence_and_shows_no_rounding():
    said = prose(findings(shots=None, bounds=Bounds(2e-16, 1.0, 2e-16)))
    assert said.startswith("The output is within trace distance 0 of a state")
    assert "confidence" not in said


def test_an_exact_run_shows_found_beside_expected():
    report = text(examples.EXACT)
    assert "  failure rate  75%\n" in report
    assert (
        "  found         0.707|00> + 0.707|10>\n  expected      0.707|00> + 0.707|11>\n" in report
    )
    assert "  c=00  50%\n" in report
    assert "residual probability of 1e-07" in report
    assert report.endswith("1 failed (exact run)\n")


def test_an_expect_has_a_p_value_and_no_rate():
    report = text(findings(examples.EXPECTATION))
    assert "exact test  p = 0.00123 in 1,000 shots" in report
    assert "failure rate" not in report


def test_a_check_that_never_ran_says_why():
    assert prose(findings(UNREACHED)).startswith("INCONCLUSIVE dead in.qasm:8 not tested note: no")


def test_the_summary_explains_strict():
    assert "1 inconclusive, which fails under --strict" in text(findings(UNSETTLED), strict=True)
    assert "--strict" not in text(findings(FAILED, UNSETTLED), strict=True)
    assert text(findings()) == "no assertions (1,000 shots)\n"


def test_a_segment_across_files_names_each_even_if_its_lines_are_unknown():
    ranges = ("in.qasm", 1, 1), ("in.qasm", 5, 6), ("lib.inc", 2, 2), ("lost.inc", 1, 9)
    failure = replace(FAILED, segment=tuple(LineRange(*lines) for lines in ranges))
    report = text(findings(failure, sources={"in.qasm": examples.SOURCE, "lib.inc": ["a", "b"]}))
    assert "in.qasm:1, 5-6, lib.inc:2, lost.inc:1-9\n" in report
    assert "\n  lib.inc\n    2 | b\n" in report


def test_colour_changes_nothing_else():
    coloured = text(examples.MIXED, colour=True)
    assert "\x1b[1;31mFAIL" in coloured
    assert STYLE.sub("", coloured) == text(examples.MIXED)


def test_the_users_text_cannot_steer_the_terminal():
    plain = text(examples.awkward())
    assert all(line.isprintable() for line in plain.split("\n"))
    assert f"1 | h q; // {examples.AWKWARD_AS_SHOWN}" in plain
    assert STYLE.sub("", text(examples.awkward(), colour=True)) == plain


def test_one_failure_in_a_large_program_fits_a_screen():
    lines = text(examples.large(failing={250})).splitlines()
    assert lines[:3] == [
        "PASS  a1 to a249 (249 assertions)",
        "FAIL  a250  in.qasm:50000   50 of 1,000 shots failed",
        "PASS  a251 to a500 (250 assertions)",
    ]
    assert "          : 49,986 lines not shown" in lines
    assert "  > 50000 | rz(50000) q[0];" in lines
    assert len({line for line in lines if line.startswith("  c=")}) == 8
    assert "  --format json lists 292 more" in lines
    assert len(lines) < 40
    assert max(map(len, lines)) < 88


def test_every_failure_is_named_and_the_first_ten_explained():
    report = text(examples.large(failing=range(1, 301)))
    assert re.findall(r"^FAIL  a(\d+)", report, re.M) == [str(n) for n in range(1, 301)]
    assert report.count("failure rate") == 10
    assert "Not shown in full: 290 failed." in report


def test_many_unreached_checks_share_a_line_and_a_note():
    report = text(findings(FAILED, *(replace(UNREACHED, name=f"b{n}") for n in range(100))))
    assert "INCONCLUSIVE  b0 to b99 (100 assertions)\n              note: no shot\n\n" in report
