"""Measurement, merging, loops and limits."""

import random

import pytest
from qiskit import qasm2, qasm3

from qasmproq.simulation.interpreter.interpreter import Interpreter
from qasmproq.simulation.interpreter.observer import RunObserver
from tests.programs import CORPUS, needs_corpus, program
from tests.simulation.interpreter.runs import (
    assert_same_outcomes,
    ending,
    outcomes,
    qiskit_outcomes,
    refusal,
)


def random_statement(choices, depth=0):
    a, b, c = (f"q[{i}]" for i in choices.sample(range(4), 3))
    bit, angle = f"c[{choices.randrange(3)}]", round(choices.uniform(0, 6), 2)
    gates = [f"h {a};", f"ry({angle}) {a};", f"rz({angle}) {a};", f"cx {a}, {b};", f"x {a};"]
    gates += [f"swap {a}, {b};", f"cp({angle}) {a}, {b};", f"cswap {a}, {b}, {c};"]
    others = [f"{bit} = measure {a};"] * 3 + [f"reset {a};", "reset q[1:3];"]
    if depth < 2 and choices.random() < 0.2:
        test = choices.choice([bit, f"!{bit}", f"c == {choices.randrange(8)}"])
        arms = ("".join(random_statement(choices, depth + 1) for _ in range(2)) for _ in range(2))
        return "if ({}) {{ {} }} else {{ {} }}".format(test, *arms)
    return choices.choice(gates + others)


@pytest.mark.parametrize("seed", range(20))
def test_random_dynamic_circuits_agree_with_qiskit(seed):
    choices = random.Random(seed)
    body = "\n".join(random_statement(choices) for _ in range(14))
    start = "bit[3] c; bit[2] d; ry(1) q; cx q[0], q[2]; cx q[3], q[1]; rx(0.6) q;"
    source = program(f"{start}\n{body}\nh q[0]; d = measure q[0:1];", 4)
    assert_same_outcomes(outcomes(source), qiskit_outcomes(qasm3.loads(source)))


@needs_corpus
@pytest.mark.parametrize(
    "name", ["adder_n10", "bb84_n8", "hhl_n7", "ipea_n2", "qec_sm_n5", "shor_n5", "wstate_n3"]
)
def test_qasmbench_agrees_with_qiskit(name):
    source = (CORPUS / "qasmbench" / f"{name}.qasm").read_text()
    circuit = qasm2.loads(source, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    assert_same_outcomes(outcomes(source), qiskit_outcomes(circuit))


@pytest.mark.parametrize(
    ("body", "count"),
    [
        ("bit[12] c = measure q;", 1),
        ("bit[12] c = measure q; cz q[0], q[1]; t q;", 1),
        ("bit[12] c = measure q; if (c == 0) { }", 13),
        ("measure q; reset q;", 1),
        ("for int i in [1:11] cry(i) q[i - 1], q[i]; reset q[1:11];", 2),
        ("for int i in [0:99] { h q[0]; bit b = measure q[0]; if (b) x q[0]; }", 1),
        ("bit b; for int i in [0:99] { b = measure q[0]; if (b) x q[0]; h q[0]; }", 2),
    ],
)
def test_branches_stay_few(body, count):
    branches = ending(program(f"h q; {body}", 12)).branches
    assert len(branches) == count
    assert sum(branch.probability for branch in branches) == pytest.approx(1)


def test_states_that_differ_a_little_are_not_merged():
    body = "h q[0]; if (true) { bit b = measure q[0]; if (b) { x q[0]; ry(1e-8) q[1]; } }"
    assert len(ending(program(body)).branches) == 2


def test_branches_may_loop_over_different_ranges_and_qubits():
    body = """bit[2] n; h q[0:1]; n = measure q[0:1]; reset q;
        for int i in [1:uint[2](n)] { let a = q[i - 1]; x a; }
        bit[3] c = measure q;"""
    wanted = ["n=00 c=000", "n=10 c=100", "n=01 c=110", "n=11 c=111"]
    assert_same_outcomes(outcomes(program(body)), dict.fromkeys(wanted, 0.25))


def test_a_loop_is_followed_to_its_residual():
    body = "bit b; bit[2] n; while (!b) { h q[0]; b = measure q[0]; n += 1; }"
    run = ending(program(body))
    assert run.residual == pytest.approx(2.0**-40, rel=1e-9, abs=0)
    # The loop ends in round k with probability 2^-k, and n is k modulo 4.
    wanted = {"b=1 n=10": 8 / 15, "b=1 n=01": 4 / 15, "b=1 n=11": 2 / 15, "b=1 n=00": 1 / 15}
    assert_same_outcomes(outcomes(program(body)), wanted)


def test_a_slow_loop_is_not_taken_for_endless():
    body = "bit b; while (!b) { ry(0.3) q[0]; b = measure q[0]; }"
    assert_same_outcomes(outcomes(program(body), patience=1000), {"b=1": 1})


@pytest.mark.parametrize(
    ("body", "limits", "message"),
    [
        ("h q[0]; bit b = measure q[0]; while (b) x q[1];", {"patience": 999}, "probability 0.5"),
        ("for int i in [0:10 ** 15] { }", {}, "limit of 2,000,000 statements"),
        ("for int i in [0:99999] { for int j in [0:99999] { } }", {}, "2,000,000 statements"),
        ("qubit[11] r; h q; h r;", {}, "in use at once than the limit of 22\n"),
        ("h q; bit[12] c = measure q; h q;", {"branches": 99}, "limit of 99 branches"),
        ("h q; bit[12] c = measure q; h q;", {"memory": 1 << 24}, "limit of 0.015625 GiB"),
    ],
)
def test_limits(body, limits, message):
    text = refusal(program(body, 12), **limits)
    assert text.startswith("in.qasm:4:") and message in text and "hint: " in text


def test_a_loop_that_may_be_left_is_refused_on_the_way(monkeypatch):
    monkeypatch.setattr(Interpreter, "most_statements", 999)
    assert "999 statements" in refusal(program("for int i in [0:999] { if (i < 0) break; }"))


class Diary(RunObserver):
    def __init__(self):
        self.entries = []

    def before(self, statement, branches, interpreter):
        if statement.text == "x a;":
            self.entries.append((interpreter.qubits("a", branches[0]), branches[0].measured))
        return [] if statement.text == "z q;" else branches

    def acted(self, qubits):
        self.entries.append(qubits)

    def at_end(self, block, branches, interpreter):
        self.entries.append(block.kind if block else "program")
        return branches


def test_an_observer_sees_each_statement_in_its_scope():
    diary = Diary()
    body = "def f(qubit a) { x a; } measure q[0]; for int i in [1:2] f(q[i]);"
    ending(program(body), observer=diary)
    rounds = [[([i], {0}), {i}, "def", "for"] for i in (1, 2)]
    assert diary.entries == [{0}, *rounds[0], *rounds[1], "program"]


def test_an_observer_can_drop_branches():
    body = "h q[0]; bit b = measure q[0]; if (b) z q;"
    assert_same_outcomes(outcomes(program(body), observer=Diary()), {"b=0": 0.5})
