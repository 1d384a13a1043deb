"""A wide `not` is judged by an oracle, and its verification misses no basis state."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from qasmproq.passes.circuit import Measure
from qasmproq.passes.decomposition.gate_decomposition import decompose
from qasmproq.passes.diagonalisation import diagonalise
from qasmproq.passes.factoring.tensor_factors import factorise
from qasmproq.passes.instructions import Flag
from qasmproq.passes.options import Options
from qasmproq.passes.outcome_rule import Rule, all_of, none_of
from qasmproq.passes.pipeline import run_passes
from qasmproq.passes.plan import Plan
from qasmproq.passes.verification.readouts import readout_error
from qasmproq.passes.verification.verdict import VERIFICATION, WrongCheck
from tests.language.directives import subspace
from tests.oracle import assert_equal_up_to_phase, passing_branch
from tests.passes.circuit_oracle import random_columns
from tests.passes.synthesis.test_depth import printed
from tests.passes.synthesis.test_structured_costs import assert_takes, check

_WIDE = ["not (w(20) * ghz(10))", "not span(|0>^30, |1>^30, |01>^15)"]


def test_a_weight_of_many_states_is_ruled_out():
    rng = random.Random(0)
    states = [sum(1 << q for q in rng.sample(range(50), k)) for k in (0, 9, 24, 25, 25, 26, 41, 50)]
    vector = {state: 1 + index for index, state in enumerate(states)}
    kept = {state: value for state, value in vector.items() if state.bit_count() != 25}
    assert_takes(check("not weight(50, 25)", 50), vector, kept)


def test_a_weight_beside_a_state_is_ruled_out():
    three, four, ones = 0b1000101, 0b1000111, 0b111 << 11
    vector = {three: 3, three | ones: 1, three | 1 << 12: 5, four: 7}
    kept = vector | {three: 1, three | ones: -1}
    assert_takes(check("not (weight(11, 3) * ghz(3))", 14), vector, kept)


def test_a_state_is_ruled_out_by_a_chain(tmp_path):
    state, vectors = np.eye(512)[:, [0, 511]].sum(axis=1, keepdims=True), random_columns(512, 2)
    qasm = printed("not ghz(9)", 9, tmp_path)
    assert_equal_up_to_phase(passing_branch(qasm, vectors), vectors - state @ state.T @ vectors / 2)


@pytest.mark.parametrize("text", _WIDE)
def test_a_check_that_rejects_a_few_states_too_many_fails(text):
    plan = run_passes(Plan(subspace(text), Options()))
    ((stage,),) = (part.stages for part in plan.parts)
    cube = tuple((qubit, qubit % 3 % 2) for qubit in range(24))
    extra = decompose((Flag.on(((1, cube),), 30), Measure(30)))
    part = replace(plan.parts[0], stages=(replace(stage, test=stage.test + extra),))
    with pytest.raises(WrongCheck):
        VERIFICATION.apply(replace(plan, parts=(part,)))


@pytest.mark.parametrize("text", _WIDE)
def test_a_rule_that_rejects_one_state_too_many_fails(text):
    predicate = subspace(text)
    found, factored = diagonalise(predicate, Options()), factorise(predicate)
    assert readout_error(found.rotation, found.accept, predicate, factored) < 1e-9
    stricter = all_of([found.accept, none_of([Rule("equal", tuple(range(30)), 0x2B3C5A71)])])
    assert readout_error(found.rotation, stricter, predicate, factored) == math.inf
