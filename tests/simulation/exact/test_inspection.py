"""What an exact run shows of a check, and its advice."""

import re

import pytest

import qasmproq
from tests.programs import program


def finding(gates, claim, qubits=3):
    source = program(f"{gates}\n#pragma proq assert {claim}", qubits)
    return qasmproq.run(source, exact=True).assertions[0]


def test_histograms_before_inside_and_after():
    seen = finding("x q[1]; ch q[1], q[0]; cx q[0], q[1];", "q[0:1] in |01> + |10>").inspection
    assert seen.qubits == ("q[0]", "q[1]") and seen.found is None
    assert seen.before == seen.after == pytest.approx({"01": 0.5, "10": 0.5})
    assert seen.inside == pytest.approx({"00": 1})
    seen = finding("", "q[0:1] in |00> + |11>").inspection
    assert seen.before == pytest.approx({"00": 1})
    assert seen.inside["00"] == pytest.approx(0.5)
    assert seen.after == pytest.approx({"00": 0.5, "11": 0.5})


@pytest.mark.parametrize(
    ("gates", "found"),
    [
        ("h q[0]; s q[0]; x q[1]; h q[2];", "|r1>"),
        ("x q[0]; h q[0]; cx q[0], q[1];", "(|00> - |11>)/sqrt(2)"),
        ("rx(2 * arccos(0.6)) q[0]; cx q[0], q[1];", "0.6|00> - 0.8im|11>"),
        ("h q[1]; t q[1];", "0.707|00> + (0.5+0.5im)|01>"),
        ("h q[0]; cx q[0], q[2];", "entangled with other qubits: 50% in |00>; 50% in |10>"),
        (
            "ry(pi / 3) q[2]; cx q[2], q[0]; measure q[2]; h q[0];",
            "mixed by measurement or reset: 75% in |+0>; 25% in |-0>",
        ),
    ],
)
def test_the_state_found(gates, found):
    assert finding(gates, "q[0:1] in |01>").inspection.found == found


def test_a_long_ket_is_cut_short():
    found = finding("ry(1) q;", "q in |11111>", 5).inspection.found
    assert found.startswith("0.521|00000> + ") and found.endswith(" + 24 more terms")


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ("q[0:1] in 3im|01> + 4|10>", "0.6|01> - 0.8im|10>"),
        ("q[0:1] in stabilizers(-ZZ)", "span(|01>, |10>)"),
        ("q[0] in apply(ry(t), |0>)", "0.878|0> + 0.479|1>"),
        ("q in not |000>", "any state in not |000>"),
        ("q in |111> with local=2", "on each group, the local projection of |111>"),
    ],
)
def test_the_state_expected(claim, expected):
    assert finding("float t = 1;", claim).inspection.expected == expected


def test_the_failing_iteration_is_the_one_shown():
    seen = finding("x q[1]; for int i in [0:2] {", "q[i] in |0>\n}").inspection
    assert (seen.qubits, seen.found) == (("q[1]",), "|1>")


@pytest.mark.parametrize(
    ("claim", "advice"),
    [
        ("q in |001>", "add the option `order=little`"),
        ("q in |100> with order=little", "drop `order=little`"),
        ("q in |010>", None),
    ],
)
def test_advice_on_order(claim, advice):
    notes = finding("x q[0];", claim).notes
    assert advice in notes[0] if advice else not notes


@pytest.mark.parametrize("unroll", [False, True])
def test_no_advice_on_order_if_an_earlier_iteration_would_then_fail(unroll):
    body = "x q[0]; for int i in [0:1] {\n#pragma proq assert q[0:1] in |10>\nswap q[0], q[1]; }"
    (failure,) = qasmproq.run(program(body), exact=True, unroll=unroll).assertions
    assert failure.verdict == "fail" and not failure.notes


@pytest.mark.parametrize(
    ("gates", "predicate"),
    [
        ("ry(1) q[0];", "0.878|0> + 0.479|1>"),
        ("ry(1.107) q[0];\n#pragma proq let a = 0.85|0> + 0.53|1>\n#pragma proq let b = a", "b"),
        ("ry(1.571) q[0];", "|+>"),
    ],
)
def test_the_eps_suggested_for_rounding_works(gates, predicate):
    failure = finding(gates, f"q[0] in {predicate}")
    eps = re.search("`eps=(.*)`", failure.notes[0])[1]
    assert failure.inspection.found != failure.inspection.expected
    assert float(eps) < 3 * failure.probability
    assert finding(gates, f"q[0] in {predicate} with eps={eps}").verdict == "pass"


def test_a_real_failure_is_not_put_down_to_rounding():
    failure = finding("ry(1.02) q[0];", "q[0] in 0.878|0> + 0.479|1>")
    assert failure.verdict == "fail" and not failure.notes
