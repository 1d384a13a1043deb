"""Findings with known figures, so that the formats are tested apart from the simulators."""

from dataclasses import replace

from qasmproq.manifest import LineRange
from qasmproq.results.findings import Bounds, Finding, Findings, Inspection, Suspect

SOURCE = [
    "qubit[2] q;",
    "#pragma proq assert start: q in |00>",
    "",
    "h q[0];",
    "cx q[1], q[0];  // the slip",
    "#pragma proq assert bell: q in |00> + |11>",
    "ry(0.1) q[0];",
    "#pragma proq assert near: q in |00> + |11> with eps=0.01",
]
# Markup, an escape sequence, a bell, a NUL, a line end, a change of direction, a byte that is not
# UTF-8, and a code point that XML forbids.
AWKWARD = "<img src=x>&amp;\"']]></style>--><script>\x1b[2J\x07\x00\r\n\x9b\u202e\udcff\uffff"
AWKWARD_AS_SHOWN = "<img src=x>&amp;\"']]></style>--><script>\ufffd[2J"


def finding(name, line, first, verdict, **figures):
    text = SOURCE[line - 1].removeprefix("#pragma proq ") if line <= len(SOURCE) else "assert"
    segment = (LineRange("in.qasm", first, line),)
    return Finding(name, "in.qasm", line, text, segment, verdict, **figures)


def counted(failures, reached, lower, upper):
    rate = failures / reached
    return {
        "failures": failures,
        "reached": reached,
        "probability": rate,
        "interval": (lower, upper),
    }


def findings(*assertions, shots=1000, **rest):
    return Findings("in.qasm", shots, assertions, **{"sources": {"in.qasm": SOURCE}, **rest})


PASSED = finding("start", 2, 1, "pass", **counted(0, 1000, 0.0, 0.003682))
FAILED = finding("bell", 6, 3, "fail", **counted(50, 1000, 0.037335, 0.065390))
UNSETTLED = finding(
    "near",
    8,
    7,
    "inconclusive",
    **counted(19, 950, 0.012083, 0.031056),
    tolerance=0.025,
    noise=0.015,
    shots_needed=3900,
    notes=("about 3,900 shots would settle it",),
)
UNREACHED = finding(
    "dead", 8, 7, "inconclusive", reached=0, failures=0, interval=(0.0, 1.0), notes=("no shot",)
)
EXPECTATION = finding("flat", 8, 7, "fail", reached=1000, p_value=0.00123, is_statistical=True)
INSPECTED = finding(
    "bell",
    6,
    3,
    "fail",
    probability=0.75,
    inspection=Inspection(
        ("q[0]", "q[1]"),
        before={"00": 0.5, "10": 0.5},
        inside={"00": 0.25, "01": 0.25, "10": 0.25, "11": 0.25},
        after={"00": 0.5, "11": 0.5},
        found="0.707|00> + 0.707|10>",
        expected="0.707|00> + 0.707|11>",
    ),
)
LOCATED = replace(
    FAILED,
    suspects=(
        Suspect("in.qasm", 5, "cx q[0], q[1];  // the slip", 0.0),
        Suspect("in.qasm", 4, "", 0.004),
        Suspect("in.qasm", 1),
    ),
    diagnosis=("With the first edit, every assertion passes.",),
)

MIXED = findings(PASSED, FAILED, UNSETTLED, counts={"c=00": 431, "c=11": 500}, seed=7)
BOUNDED = findings(PASSED, bounds=Bounds(0.056, 0.998432, 0.0607))
EXACT = findings(INSPECTED, shots=None, counts={"c=00": 0.5, "c=11": 0.5}, residual=1e-7)


def awkward():
    """Every text that comes from the user is `AWKWARD`."""
    inspection = Inspection((AWKWARD,), {"0": 1.0}, {"0": 1.0}, {}, AWKWARD, AWKWARD)
    segment = LineRange(AWKWARD, 1, 2), LineRange(AWKWARD + ".inc", 1, 1)
    failed = Finding(AWKWARD, AWKWARD, 2, AWKWARD, segment, "fail", notes=(AWKWARD,))
    suspects = Suspect(AWKWARD, 1, AWKWARD, 0.0), Suspect(AWKWARD + "?", 7)
    located = replace(failed, inspection=inspection, suspects=suspects, diagnosis=(AWKWARD,))
    assertions = located, replace(failed, verdict="inconclusive")
    sources = {lines.file: [f"h q; // {AWKWARD}", AWKWARD] for lines in segment}
    return Findings(AWKWARD, 10, assertions, counts={AWKWARD: 1, AWKWARD * 9: 1}, sources=sources)


def large(failing):
    """500 assertions in 100,000 lines, and outcomes of 500 bits that differ in the middle."""
    source = [f"rz({number}) q[0];" for number in range(1, 100_001)]
    assertions = [
        replace(
            FAILED if index in failing else PASSED,
            name=f"a{index}",
            line=200 * index,
            segment=(LineRange("in.qasm", 1, 200 * index),),
        )
        for index in range(1, 501)
    ]
    counts = {f"c={1 << place:0500b}": 1 for place in range(100, 400)}
    return findings(*assertions, counts=counts, sources={"in.qasm": source})
