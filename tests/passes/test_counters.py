"""Counts checked with several aux qubits, judged by Python's integers and Qiskit's matrices."""

import random
from dataclasses import replace

import numpy as np
import pytest

import qasmproq
from qasmproq.passes.circuit import Circuit, Gate, cost_of
from qasmproq.passes.logic.formulas import And, Bitwise, Comparison, Not, Or, Popcount, constant
from qasmproq.passes.options import Options
from qasmproq.passes.pipeline import build_check
from qasmproq.passes.subspace.conditions import subspace_where
from qasmproq.passes.synthesis.conditions.connectives import toggle_by_formula
from qasmproq.passes.synthesis.conditions.turns import read_and_undo
from qasmproq.passes.verification.symbolic_simulation import symbolic_error
from tests.passes.circuit_oracle import assert_projects
from tests.passes.test_conditions import (
    all_bits,
    assert_filters,
    random_condition,
    registers,
    remainder,
    total,
    value,
)
from tests.properties.seeds import SCALE


def counts(n):
    """Conditions on 2n qubits."""
    (whole,), (a, b), (most, few) = registers(2 * n), registers(n, n), registers(2 * n - 3, 3)
    ones = Popcount(whole)
    majority = Comparison(">", ones, constant(n))
    return {
        "majority": majority,
        "three": Comparison(">=", ones, constant(3)),
        "at most": Comparison("<=", ones, constant(n + 1)),
        "not two": Comparison("!=", ones, constant(2)),
        "range": And((majority, Comparison("<", ones, constant(2 * n - 1)))),
        "either": Or((Not(majority), Comparison("==", ones, constant(n + 2)))),
        "thirds": Comparison("==", remainder(total(Popcount(a)), 3, n // 3), constant(1)),
        "more": Comparison(">", Popcount(a), Popcount(b)),
        "as many": Comparison("==", Popcount(a), Popcount(b)),
        "weighted": Comparison("<", total(Popcount(most), plus=-n + 3), few),
        "two counts": And((majority, Comparison(">", Popcount(Bitwise("^", a, b)), constant(2)))),
        "and another": And((Comparison("!=", a, b), majority)),
    }


def inputs_of_every_weight(width):
    rng = random.Random(0)
    chosen = [set(rng.sample(range(width), ones)) for ones in [*range(width + 1)] * 4]
    return [[int(qubit in ones) for qubit in range(width)] for ones in chosen]


def without_second_attempt(width, formula, options):
    steps = []
    circuit = build_check(subspace_where(width, formula), options, lambda _, t: steps.append(t))
    assert not any(text.startswith("failed") for text in steps)
    return circuit


@pytest.mark.parametrize("name", counts(8))
def test_a_count_takes_two_gates_a_qubit_for_each_digit(name):
    formula = counts(8)[name]
    circuit = without_second_attempt(16, formula, Options(max_aux=6))
    assert (circuit.aux == 1) == (name == "as many")
    assert cost_of(circuit).two_qubit_gates <= 16 * (24 if isinstance(formula, And) else 15)
    assert_filters(circuit, formula, inputs_of_every_weight(16))


@pytest.mark.parametrize("seed", range(4 * SCALE))
def test_a_random_condition_with_aux_to_spare_is_measured_projectively(seed):
    rng = random.Random(seed)
    formula = And((rng.choice([*counts(4).values()]), random_condition(rng, 8, 0)))
    truth = np.array([bool(value(formula, bits)) for bits in all_bits(8)])
    if truth.any():
        circuit = without_second_attempt(8, formula, Options(max_aux=4))
        assert_projects(circuit, np.eye(256)[:, truth])


@pytest.mark.parametrize("name", ["majority", "not two", "as many"])
def test_verification_passes_a_damaged_counter_only_if_it_is_still_right(name):
    formula = counts(5)[name]
    subspace = subspace_where(10, formula)
    circuit = build_check(subspace, Options(max_aux=5))
    steps, form = circuit.operations, subspace.factors[0].form
    assert symbolic_error(steps, form) < 1e-12
    rng, passed = random.Random(0), []
    for at in rng.choices(range(len(steps)), k=50 * SCALE):
        extra = Gate(rng.choice("zxs"), (rng.randrange(10 + circuit.aux),))
        changed = rng.choice([(), (steps[at],) * 2, (steps[at], extra)])
        damaged = steps[:at] + changed + steps[at + 1 :]
        passed += [damaged] * (symbolic_error(damaged, form) < 1e-8)
    # Some damage is harmless, such as a Z on a clean qubit.
    assert len(passed) < 10 * SCALE
    for damaged in passed:
        assert_filters(replace(circuit, operations=damaged), formula, all_bits(10))


def source(condition, width):
    return (
        f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{width}] q;\n'
        f"#pragma proq assert {condition}\n"
    )


@pytest.mark.parametrize(
    ("condition", "width", "options", "aux"),
    [
        ("popcount(q) > 10", 20, {}, 1),
        ("popcount(q) > 10", 20, {"max_aux": 5}, 5),
        ("popcount(q) > 20", 40, {"max_aux": 5}, 1),
        ("popcount(q) > 20", 40, {"method": "ancilla"}, 6),
        ("popcount(q) <= 1", 40, {}, 1),
        ("q in not weight(40, 20)", 40, {}, 6),
    ],
)
def test_a_counter_is_used_if_allowed_or_if_it_saves_most_gates(condition, width, options, aux):
    assert qasmproq.compile(source(condition, width), **options).assertions[0].cost.aux == aux


def test_too_few_aux_qubits_are_refused_with_the_number_that_will_do():
    with pytest.raises(qasmproq.ProqError) as caught:
        qasmproq.compile(source("popcount(q) >= 40", 300), max_aux=9)
    assert "--max-aux 10" in caught.value.diagnostics[0].hint


def test_a_remainder_that_differs_is_checked_by_the_parts_of_the_equality():
    a, b, s = registers(3, 3, 3)
    formula = Comparison("!=", remainder(total(a, b), 5, 2), s)
    check = read_and_undo(toggle_by_formula(Not(formula), 9), 9)
    assert_filters(Circuit(9, 1, tuple(check)), formula, all_bits(9))
