"""Verdicts and figures of `run --exact`."""

import math

import numpy as np
import pytest
from qiskit import qasm3
from qiskit.quantum_info import Statevector

import qasmproq
from tests.programs import FIXTURES, program, raised, shots_on_aer
from tests.simulation.interpreter.runs import assert_same_outcomes

BLAMED = {
    "ghz_qasm2_buggy": "whole",
    "hhl_buggy": "R",
    "shor_buggy": "A2",
    "teleportation_braket_buggy": "arrived",
    "syndrome_buggy": "parities",
    "teleportation_uncorrected_buggy": "sent",
}
SCRAMBLE = "ry(0.9) q; cx q[0], q[1]; rx(0.7) q; cx q[1], q[2]; t q; ry(0.5) q[1];"


def exact(body, qubits=3, **options):
    return qasmproq.run(program(body, qubits), exact=True, **options)


def probabilities(body, **options):
    return [finding.probability for finding in exact(body, **options).assertions]


def vector(*kets):
    return sum(Statevector.from_label(ket).data for ket in kets)


def projector(*vectors):
    basis = np.linalg.qr(np.array(vectors).T)[0]
    return basis @ basis.conj().T


def scrambled_state():
    return Statevector(qasm3.loads(program(SCRAMBLE))).reverse_qargs().data


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*.qasm")), ids=lambda path: path.stem)
def test_fixtures_fail_only_where_they_have_a_bug(path):
    report = qasmproq.run(path, exact=True)
    failing = [finding.name for finding in report.assertions if finding.verdict != "pass"]
    assert report.assertions and failing == ([BLAMED[path.stem]] if "buggy" in path.stem else [])


@pytest.mark.parametrize("name", ["hhl_buggy", "shor_buggy", "grover"])
def test_the_compiled_program_fails_as_often_on_aer(name):
    path, count = FIXTURES / f"{name}.qasm", 1000
    passing = sum(qasmproq.run(path, exact=True).counts.values())
    seen = sum(not raised(shot) for shot in shots_on_aer(qasmproq.compile(path).qasm, count))
    assert abs(seen - count * passing) < 4 * math.sqrt(count * passing * (1 - passing))


def test_hhl_finds_its_solution_and_states_its_residual():
    report = qasmproq.run(FIXTURES / "hhl.qasm", exact=True)
    solution = [0.465994830491, 0.447366286958, 0.536931872746, 0.542601499518]
    assert_same_outcomes(report.counts, {f"solved=1 c={i:02b}": solution[i] ** 2 for i in range(4)})
    assert "residual probability of 3.89e-13" in report.render()


@pytest.mark.parametrize("optimization", [0, 1])
@pytest.mark.parametrize(
    ("predicate", "vectors"),
    [
        ("ghz(3)", [vector("000", "111")]),
        ("|0r+> or |11l>", [vector("0r+"), vector("11l")]),
        ("weight(3, 1)", [vector("001"), vector("010"), vector("100")]),
        ("not |111>", list(np.eye(8)[:7])),
        ("|001> + |01r> with order=little", [vector("100", "r10")]),
        ("apply(ch, |10>) * |1>", [vector("1+1")]),
    ],
)
def test_a_check_is_its_projector(predicate, vectors, optimization):
    body = f"{SCRAMBLE}\n#pragma proq assert q in {predicate}\nh q; bit[3] c = measure q;"
    report = exact(body, optimization=optimization)
    passed = projector(*vectors) @ scrambled_state()
    assert report.assertions[0].probability == pytest.approx(1 - np.linalg.norm(passed) ** 2)
    hadamards = np.array([vector(f"{i:03b}".translate({48: "+", 49: "-"})) for i in range(8)])
    shares = np.abs(hadamards @ passed) ** 2
    assert_same_outcomes(report.counts, {f"c={i:03b}": share for i, share in enumerate(shares)})


def test_local_groups_are_checked_in_turn():
    pair = projector(vector("00"), vector("01", "10"))
    passed = np.kron(np.eye(2), pair) @ np.kron(pair, np.eye(2)) @ scrambled_state()
    found = probabilities(f"{SCRAMBLE}\n#pragma proq assert q in w(3) with local=2")
    assert found == pytest.approx([1 - np.linalg.norm(passed) ** 2])


@pytest.mark.parametrize("unroll", [False, True])
def test_a_loop_fails_in_any_iteration(unroll):
    body = """input float t;
        for int i in [0:2] {
          ry(t * i + 0.2) q[i];
          #pragma proq assert q[i] in apply(ry(t * i), |0>)
        }"""
    found = probabilities(body, inputs={"t": 0.9}, unroll=unroll)
    assert found == pytest.approx([1 - math.cos(0.1) ** 6])


def test_each_probability_is_given_that_the_check_is_reached():
    body = """ry(1) q[0]; cx q[0], q[1]; ry(0.4) q[1];
        #pragma proq assert q[0] in |0>
        #pragma proq assert q[1] in |0>"""
    assert probabilities(body) == pytest.approx([math.sin(0.5) ** 2, math.sin(0.2) ** 2])


def test_a_run_that_reaches_a_check_twice_counts_once():
    """Half the runs call in each round, so 3/4 ever do, and each call fails half of the time."""
    body = """def f(qubit a) {
          h a;
          #pragma proq assert a in |0>
        }
        for int i in [0:1] { h q[0]; bit b = measure q[0]; if (b) f(q[1]); reset q[0]; }"""
    assert probabilities(body) == pytest.approx([(1 - 0.75**2) / 0.75])


def test_a_rare_branch_fails_and_dead_code_is_inconclusive():
    body = """ry(0.28) q[0]; bit[2] c = measure q[0:1];
        if (c[0]) {
          #pragma proq assert q[2] in |1> with eps=0.05
        }
        if (c[1]) {
          #pragma proq assert q[2] in |0>
        }"""
    rare, dead = exact(body).assertions
    assert (rare.verdict, rare.probability) == ("fail", 1)
    assert (dead.verdict, dead.probability) == ("inconclusive", None)


def test_a_measurement_that_nothing_reads_still_disturbs():
    body = "h q[0]; cx q[0], q[1]; measure q[1];\n#pragma proq assert q[0:1] in |00> + |11>"
    assert probabilities(body) == pytest.approx([0.5])


@pytest.mark.parametrize(
    ("failure", "option", "verdict"),
    [
        (0.9e-9, "", "pass"),
        (1.1e-9, "", "fail"),
        (0.25, "with eps=0.25", "pass"),
        (0.2501, "with eps=0.25", "fail"),
    ],
)
def test_thresholds(failure, option, verdict):
    body = f"ry({2 * math.asin(failure**0.5)}) q[0];\n#pragma proq assert q[0] in |0> {option}"
    assert exact(body).verdict == verdict


def test_qubits_that_meet_only_at_run_time_are_refused():
    with pytest.raises(qasmproq.ProqError, match=r":5:1: error: `q\[0\]` is listed twice"):
        exact("int i = 0;\n#pragma proq assert q[0], q[i] in |00>")


def test_expectations_see_small_departures_and_no_other_check():
    body = """h q[0]; cry(1e-3) q[0], q[1]; ry(1.57) q[2];
        #pragma proq assert q[0] in |0>
        #pragma proq expect uniform(q[0])
        #pragma proq expect uniform(q[2])
        #pragma proq expect correlated(q[0]; q[1])
        #pragma proq expect correlated(q[0]; q[2])
        #pragma proq expect independent(q[0:1]; q[2])
        #pragma proq expect independent(q[1]; q[2], q[0])"""
    verdicts = [finding.verdict for finding in exact(body).assertions[1:]]
    assert verdicts == ["pass", "fail"] * 3


def test_bounds():
    grover = qasmproq.run(FIXTURES / "grover.qasm", exact=True).bounds
    assert grover.trace_distance is None and grover.delta == pytest.approx(math.sqrt(7 / 128))
    shor = qasmproq.run(FIXTURES / "shor.qasm", exact=True).bounds
    assert (shor.trace_distance, shor.fidelity) == (0, 1)
    for name in ("hhl", "shor_buggy", "subroutine"):
        assert qasmproq.run(FIXTURES / f"{name}.qasm", exact=True).bounds.delta is None


def test_segments_and_outcomes_are_named_as_in_a_sampled_run():
    body = 'bit b; output bit[2] c; int i;\nx q[0];\n#pragma proq assert q in |100>\nc = "01";'
    sampled, computed = (qasmproq.run(program(body), exact=flag, shots=1) for flag in (False, True))
    assert computed.counts == sampled.counts == {"b=0 c=10": 1}
    assert computed.assertions[0].segment == sampled.assertions[0].segment


def test_of_very_many_outcomes_the_likeliest_are_listed_with_their_whole_probability():
    body = """bit[12] c; h q[12];
        if (true) { bit b = measure q[12]; if (b) { ry(1.4) q[0:11]; c = measure q[0:11]; }
        else c = "111111111111"; }"""
    counts = exact(body, 13).counts
    assert len(counts) == 1024
    assert counts["c=" + "0" * 12] == pytest.approx(math.cos(0.7) ** 24 / 2)
    assert counts["c=" + "1" * 12] == pytest.approx(0.5 + math.sin(0.7) ** 24 / 2, abs=1e-12)


def test_twenty_qubits_measured():
    body = "h q;\n#pragma proq assert q[0:1] in |++>\nbit[20] c = measure q;"
    report = exact(body, 20)
    assert report.verdict == "pass" and report.counts["c=" + "0" * 20] == pytest.approx(2**-20)
