from collections import Counter

import pytest
from scipy import stats

import qasmproq
from qasmproq.manifest import Expectation
from qasmproq.results.expectations import evidence
from tests.programs import code_of, errors_of, program

BELL = "h q[0];\ncx q[0], q[1];\nh q[2];\n"


def test_p_values_agree_with_scipy():
    readings = Counter({"00": 30, "01": 12, "10": 25})
    uniform = stats.chisquare([30, 12, 25, 0]).pvalue
    table = stats.chi2_contingency([[30, 12], [25, 0]], correction=False).pvalue
    assert evidence(Expectation("uniform", (2,)), readings).p_value == pytest.approx(uniform)
    assert evidence(Expectation("correlated", (1, 1)), readings).p_value == pytest.approx(table)


@pytest.mark.parametrize("exact", [False, True])
def test_each_kind_passes_and_fails(exact):
    claims = {
        "uniform(q[0], q[2])": "pass",
        "uniform(q)": "fail",
        "correlated(q[0]; q[1:2])": "pass",
        "correlated(q[0]; q[2])": "fail",
        "independent(q[0:1]; q[2])": "pass",
        "independent(q[0]; q[1])": "fail",
    }
    lines = [f"#pragma proq expect {claim}" for claim in claims]
    source = program(BELL + "\n".join(lines) + "\n#pragma proq assert q in ghz(2) * |+>")
    report = qasmproq.run(source, seed=1, exact=exact)
    assert [finding.verdict for finding in report.assertions] == [*claims.values(), "pass"]


def test_the_significance_level_is_shared():
    counts = {"0": 535, "1": 465}
    claim = "#pragma proq expect {}: uniform(q[0])\n"
    alone = qasmproq.compile(program(claim.format("a")), method="slices")
    shared = qasmproq.compile(program(claim.format("a") + claim.format("b")), method="slices")
    assert qasmproq.report(alone, {"a": counts}).verdict == "fail"
    assert qasmproq.report(shared, {"a": counts, "b": counts}).verdict == "pass"


def test_too_few_shots_are_said_to_be():
    source = program("h q;\n#pragma proq expect uniform(q)", qubits=6)
    (finding,) = qasmproq.run(source, shots=100, seed=1).assertions
    assert (finding.verdict, finding.shots_needed) == ("inconclusive", 320)
    assert "too few shots" in finding.notes[0]


def test_an_in_place_compile_leaves_them_out_with_a_note():
    result = qasmproq.compile(program(BELL + "#pragma proq expect uniform(q)"))
    assert "<source>:7:14: note: this `expect` is left out" in result.warnings[0]
    assert code_of(result.qasm) == code_of(program(BELL))


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        ("uniformly(q)", "did you mean `uniform`"),
        ("correlated(q[0], q[1])", "second group"),
        ("independent(q[0]; q)", "listed twice"),
        ("uniform(r)", "unknown qubit"),
    ],
)
def test_bad_expects(claim, cause):
    assert cause in errors_of(program(f"#pragma proq expect {claim}"))
