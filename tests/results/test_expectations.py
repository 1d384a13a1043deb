import pytest

import qasmproq
from tests.programs import code_of, errors_of, program

BELL = "h q[0];\ncx q[0], q[1];\nh q[2];\n"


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


def reported(claim, counts, qubits, confidence=0.95):
    source = program(f"#pragma proq expect a: {claim}", qubits)
    compiled = qasmproq.compile(source, method="slices", target="qiskit")
    return qasmproq.report(compiled, {"a": counts}, confidence=confidence).assertions[0]


def test_one_coincidence_of_rare_outcomes_fails_nothing():
    """Chi-square gives these counts a p-value below 1e-50."""
    counts = {"0000": 883, "0001": 100, "0100": 100, "0101": 11, "0011": 1, "1100": 1, "1111": 1}
    finding = reported("independent(q[0:1]; q[2:3])", counts, 4, 0.9999)
    assert finding.verdict == "inconclusive"
    assert finding.p_value > 0.001


def test_a_sparse_product_state_does_not_fail():
    source = program("ry(0.451) q;\n#pragma proq expect independent(q[0:2]; q[3:5])", qubits=6)
    runs = (qasmproq.run(source, seed=seed, confidence=0.999) for seed in range(60))
    assert sum(report.verdict == "fail" for report in runs) <= 1


def test_too_few_shots_for_the_confidence_do_not_fail_a_bell_pair():
    claim, counts = "correlated(q[0]; q[1])", {"00": 10, "11": 10}
    assert reported(claim, counts, 2).verdict == "pass"
    finding = reported(claim, counts, 2, 0.999999)
    assert finding.verdict == "inconclusive"
    more = dict.fromkeys(counts, finding.shots_needed // 2)
    assert reported(claim, more, 2, 0.999999).verdict == "pass"


def test_a_group_that_never_varies_is_named():
    finding = reported("correlated(q[0]; q[1])", {"00": 500, "01": 500}, 2)
    assert finding.verdict == "fail"
    assert "read the same in every shot" in finding.notes[0]


def test_a_level_that_the_draws_cannot_reach_gives_no_verdict(monkeypatch):
    monkeypatch.setattr("qasmproq.results.p_values._MOST_WORK", 100_000)
    counts = {"00": 330, "01": 170, "10": 250, "11": 250}
    assert reported("uniform(q)", counts, 2, 1 - 1e-6).verdict == "fail"
    finding = reported("uniform(q)", counts, 2, 1 - 1e-10)
    assert (finding.verdict, finding.shots_needed) == ("inconclusive", None)
    assert "lower --confidence" in finding.notes[0]
    assert reported("uniform(q)", dict.fromkeys(counts, 250), 2, 1 - 1e-10).verdict == "pass"


@pytest.mark.parametrize("claim", ["uniform(q)", "independent(q[0:1]; q[2:3])"])
def test_the_most_shots_that_results_can_hold(claim):
    even = {f"{outcome:04b}": 10**13 for outcome in range(16)}
    assert reported(claim, even, 4, 0.999).verdict == "pass"
    assert reported(claim, even | {"0000": 102 * 10**11}, 4, 0.999).verdict == "fail"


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
