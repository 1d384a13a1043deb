"""Conditions on basis states, judged by Python's integers and Qiskit's gate matrices."""

import operator
import random
from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np
import pytest

from qasmproq.diagnostics import Code, ProqError
from qasmproq.passes.circuit import Circuit, Gate, Measure, cost_of
from qasmproq.passes.deferral import defer_measurements
from qasmproq.passes.local_projection import Projection, local_projections
from qasmproq.passes.logic.encoding import diagram_of
from qasmproq.passes.logic.formulas import (
    And,
    Bitwise,
    Comparison,
    Digits,
    Not,
    Or,
    Popcount,
    Sum,
    Table,
    Unsigned,
    constant,
)
from qasmproq.passes.logic.linear import relations_of
from qasmproq.passes.options import Options
from qasmproq.passes.pipeline import build_check
from qasmproq.passes.readout import build_readout
from qasmproq.passes.subspace.conditions import subspace_where
from qasmproq.passes.subspace.dense import basis_of
from qasmproq.passes.subspace.forms import Solutions, Stabilizer, Subspace, Weight
from qasmproq.passes.synthesis.conditions.accumulators import toggle_by_carries
from qasmproq.passes.synthesis.conditions.clause_flags import _cheapest_check
from qasmproq.passes.synthesis.conditions.connectives import toggle_by_formula
from qasmproq.passes.synthesis.conditions.long_sums import added_checks, remainder_checks
from qasmproq.passes.synthesis.conditions.turns import read_and_undo
from qasmproq.passes.verification.symbolic_simulation import symbolic_error
from tests.passes.circuit_oracle import STANDARD_GATES, assert_projects
from tests.passes.coupled import oracle
from tests.properties.seeds import SCALE

OPERATORS = {
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt,
    ">=": operator.ge, "&": operator.and_, "|": operator.or_, "^": operator.xor,
}  # fmt: skip


def value(formula, bits):
    match formula:
        case Unsigned(qubits):
            return sum(int(bits[qubit]) << at for at, qubit in enumerate(qubits))
        case Sum(terms, offset):
            return offset + sum(scale * value(term, bits) for scale, term in terms)
        case Popcount(operand):
            return value(operand, bits).bit_count()
        case Digits(operand, start, count):
            return (value(operand, bits) >> start) % (1 << count)
        case Bitwise(name, left, right) | Comparison(name, left, right):
            return int(OPERATORS[name](value(left, bits), value(right, bits)))
        case Not(operand):
            return int(not value(operand, bits))
        case And(operands):
            return int(all(value(operand, bits) for operand in operands))
        case Or(operands):
            return int(any(value(operand, bits) for operand in operands))
        case Table(qubits, truth):
            return truth[value(Unsigned(qubits[::-1]), bits)]


def registers(*sizes):
    ends = np.cumsum(sizes).tolist()
    return [Unsigned(tuple(range(end - size, end))) for size, end in zip(sizes, ends, strict=True)]


def total(*terms, plus=0):
    return Sum(tuple(term if isinstance(term, tuple) else (1, term) for term in terms), plus)


def remainder(dividend, modulus, greatest_quotient):
    multiples = (constant(modulus * (at + 1)) for at in range(greatest_quotient))
    wraps = ((-modulus, Comparison(">=", dividend, each)) for each in multiples)
    return total(*dividend.terms, *wraps, plus=dividend.constant)


def all_bits(width):
    return np.arange(1 << width)[:, None] >> np.arange(width)[::-1] & 1


def assert_filters(circuit, formula, inputs):
    """Each input is kept with one common phase, or is lost. A control must be 0 or 1 on them."""
    inputs = np.array(inputs)
    ones = np.hstack([inputs, np.zeros((len(inputs), circuit.aux), dtype=int)]).T
    qubits = np.stack([1 - ones, ones], axis=1).astype(complex)
    alive = np.ones(len(inputs), dtype=bool)
    for step in circuit.operations:
        if isinstance(step, Measure):
            qubits[step.qubit, 1] = 0
            alive &= abs(qubits[step.qubit, 0]) > 1e-9
            continue
        name, target = step.name.removeprefix("c"), step.qubits[-1]
        turned = STANDARD_GATES[name].base_class(*step.angles).to_matrix() @ qubits[target]
        if len(step.qubits) == 2:
            zero, one = abs(qubits[step.qubits[0]])
            assert np.minimum(zero, one)[alive].max(initial=0) < 1e-9
            turned = np.where(one > zero, turned, qubits[target])
        qubits[target] = turned
    passes = np.array([bool(value(formula, bits)) for bits in inputs.tolist()])
    assert passes.any()
    assert not passes.all()
    assert (alive == passes).all()
    kept = np.where(ones, qubits[:, 1], qubits[:, 0]).prod(axis=0)[passes]
    assert abs(kept - kept[0] / abs(kept[0])).max() < 1e-8


def edge_inputs(formula, width):
    """Random states, and walks along the edge of the condition from a state on each side."""
    rng = random.Random(0)
    found = [[rng.getrandbits(1) for _ in range(width)] for _ in range(50)]
    for side in formula, Not(formula):
        example = diagram_of(side).solution()
        bits = [int(qubit in example) for qubit in range(width)]
        for _ in range(200):
            moved = list(bits)
            for qubit in rng.sample(range(width), rng.choice([1, 1, 2, 3])):
                moved[qubit] ^= 1
            found += bits, moved
            bits = moved if value(side, moved) else bits
    return found


def random_number(rng, width, depth):
    def register():
        return Unsigned(tuple(rng.sample(range(width), rng.randint(1, min(width, 4)))))

    def smaller():
        return random_number(rng, width, depth - 1)

    return rng.choice(
        [register, register, lambda: constant(rng.randint(-2, 12)), lambda: Popcount(register())]
        + [
            lambda: total(*((rng.choice([1, 1, -1, 2, -3]), smaller()) for _ in "ab")),
            lambda: total(smaller(), smaller(), plus=rng.randint(-4, 4)),
            lambda: Digits(smaller(), rng.choice([0, 0, 1]), rng.randint(1, 3)),
            lambda: Bitwise(rng.choice("&|^"), smaller(), smaller()),
        ]
        * (depth > 0)
    )()


def random_condition(rng, width, depth=1):
    kind = rng.random()
    if depth and kind < 0.4:
        operands = tuple(random_condition(rng, width, depth - 1) for _ in "ab")
        return rng.choice([And(operands), And(operands), Or(operands), Not(And(operands))])
    if kind < 0.5:
        qubits = tuple(rng.sample(range(width), rng.randint(2, width)))
        share = rng.choice([0.1, 0.5, 0.9])
        return Table.of(qubits, [rng.random() < share for _ in range(1 << len(qubits))])
    sides = (random_number(rng, width, 2) for _ in "ab")
    return Comparison(rng.choice(["==", *list(OPERATORS)[:6]]), *sides)


@pytest.mark.parametrize("seed", range(40 * SCALE))
def test_a_random_condition_is_measured_projectively(seed):
    rng = random.Random(seed)
    width = rng.randint(5, 7)
    formula = random_condition(rng, width)
    truth = np.array([bool(value(formula, bits)) for bits in all_bits(width)])
    subspace = subspace_where(width, formula)
    assert subspace.rank == truth.sum()
    assert bool(subspace.factors) != truth.all()
    if truth.any() and not truth.all():
        steps = []
        circuit = build_check(subspace, Options(), lambda _, text: steps.append(text))
        assert not any(text.startswith("failed") for text in steps)
        assert_projects(circuit, np.eye(1 << width)[:, truth])


def test_fixed_bits_parities_and_weights_take_their_own_forms():
    a, b, c, d, e = registers(3, 3, 3, 4, 3)
    formula = And(
        (
            Comparison("==", a, constant(6)),
            Comparison("==", b, Bitwise("^", c, a)),
            Comparison("==", Popcount(d), constant(2)),
            Comparison("<", e, constant(3)),
        )
    )
    forms = [type(factor.form) for factor in subspace_where(16, formula).factors]
    assert forms == [Stabilizer] * 3 + [Weight, Solutions, Stabilizer]
    fixed = subspace_where(3, Comparison("==", a, constant(6)))
    assert cost_of(build_check(fixed, Options())).two_qubit_gates == 0


def wide_cases(n):
    """Each with its width, and the most two-qubit gates for each bit."""
    a, b, s, d = registers(n, n, n, n)
    longer, shorter = Unsigned((*s.qubits, 3 * n)), Unsigned(b.qubits[: n // 2])
    ones = Popcount(a)
    bound = constant(int("1011" * n, 2) >> 3 * n | 1)
    return {
        "sum": (Comparison("==", s, total(a, b)), 10),
        "carry": (Comparison("==", longer, total(a, b)), 10),
        "unequal": (Comparison("==", s, total(a, shorter)), 10),
        "constant": (Comparison("==", b, total(a, plus=37)), 6),
        "difference": (Comparison("==", s, total(a, (-1, b))), 10),
        "modular": (Comparison("==", Digits(total(a, (-1, b)), 0, n), s), 10),
        "three": (Comparison("==", d, total(a, b, s)), 40),
        "bound": (Comparison("<", a, bound), 6),
        "less": (Comparison("<", a, b), 10),
        "at least": (Comparison(">=", a, shorter), 10),
        "differ": (Comparison("!=", a, b), 8),
        "sum less": (Comparison("<", total(a, b), s), 33),
        "sum at most": (Comparison("<=", total(a, b), s), 33),
        "not the sum": (Comparison("!=", s, total(a, b)), 130),
        "wrapped differs": (Comparison("!=", Digits(total(a, (-1, b)), 0, n), s), 33),
        "overflow": (Comparison("<", Digits(total(a, b), 0, n), a), 33),
        "two sums": (Comparison("<", total(a, b), total(s, d)), 125),
        "remainder": (Comparison("==", s, remainder(total(a, b), bound.constant, 2)), 160),
        "even remainder": (Comparison("==", remainder(total(a, plus=5), 3 << n - 2, 1), s), 100),
        "sum bound": (Comparison(">", total(a, b), bound), 300),
        "either": (Or((Comparison("<", a, shorter), Comparison("==", s, bound))), 100),
        "few ones": (Comparison("<=", Popcount(a), constant(3)), 40),
        "few zeros": (Comparison(">", Popcount(Bitwise("^", a, b)), constant(n - 3)), 40),
        "range": (
            And((Comparison(">", ones, constant(1)), Comparison("<", ones, constant(4)))),
            50,
        ),
        "not a weight": (Comparison("!=", Popcount(a), constant(2)), 120),
        "distance": (Comparison("==", Popcount(Bitwise("^", a, b)), constant(2)), 20),
        "both": (And((Comparison("<=", a, b), Comparison("==", s, total(a, b)))), 21),
    }


@pytest.mark.parametrize("name", wide_cases(18))
def test_arithmetic_is_checked_at_any_width_with_one_aux(name):
    formula, gates_per_bit = wide_cases(18)[name]
    subspace = subspace_where(72, formula)
    circuit = build_check(subspace, Options())
    assert circuit.aux == 1
    assert cost_of(circuit).two_qubit_gates <= 18 * gates_per_bit
    assert_filters(circuit, formula, edge_inputs(formula, 72))


@pytest.mark.parametrize("seed", range(8 * SCALE))
def test_numbers_added_in_place_are_checked_on_every_input(seed):
    rng = random.Random(seed)
    a, b, d, s = registers(2, 2, 2, rng.choice([2, 3]))
    width, modulus = s.qubits[-1] + 1, rng.randint(2, 5)
    wrapped = Digits(total(a, (rng.choice([1, -1]), b)), 0, 2)
    formula = [
        Comparison(rng.choice(["<", "<=", ">", ">="]), total(a, b), total(d, s)),
        Comparison("==", total(a, b, (rng.choice([1, -1]), d), plus=rng.randint(0, 3)), s),
        Comparison(rng.choice(["<", "!="]), wrapped, rng.choice([a, s])),
        Comparison("==", s, remainder(total(a, b), modulus, 6 // modulus)),
    ][seed % 4]
    checker = partial(_cheapest_check, flag=width)
    checks = list(remainder_checks(formula, width, checker))
    for relation in (relations_of(formula) or ())[:1]:
        checks += added_checks(relation, width, checker)
        if relation.operator == ">=":
            checks.append([*toggle_by_carries(relation.linear, width), Measure(width)])
    assert checks
    for check in checks:
        assert_filters(Circuit(width, 1, tuple(check)), formula, all_bits(width))


def test_any_comparison_of_a_remainder_is_split_by_its_quotient():
    a, s = registers(9, 9)
    formula = Comparison("<", Digits(total(a, plus=-37), 0, 9), s)
    gates = toggle_by_formula(Not(formula), 18)
    circuit = Circuit(18, 1, tuple(read_and_undo(gates, 18)))
    assert_filters(circuit, formula, edge_inputs(formula, 18))


def test_a_small_count_on_many_qubits_takes_few_gates():
    formula = Comparison("<=", Popcount(*registers(60)), constant(1))
    circuit = build_check(subspace_where(60, formula), Options())
    assert cost_of(circuit).two_qubit_gates <= 40 * 60
    rng = random.Random(0)
    chosen = [rng.sample(range(60), ones) for ones in (0, 1, 2, 3, 4, 5, 8, 60) for _ in range(20)]
    assert_filters(circuit, formula, [[int(q in ones) for q in range(60)] for ones in chosen])


def test_a_function_is_checked_one_output_at_a_time():
    x, y = registers(8, 4)
    truth = [value(y, bits) == 7 ** value(x, bits) % 13 for bits in all_bits(12)]
    formula = Table.of(tuple(range(12)), truth)
    circuit = build_check(subspace_where(12, formula), Options())
    assert cost_of(circuit).two_qubit_gates <= 4 * 2**8
    assert_filters(circuit, formula, all_bits(12))


@pytest.mark.parametrize(("name", "bits"), [("sum", 3), ("bound", 7), ("less", 4), ("few ones", 8)])
def test_verification_passes_a_damaged_check_only_if_it_is_still_right(name, bits):
    formula, _ = wide_cases(bits)[name]
    (factor,) = subspace_where(4 * bits, formula).factors
    circuit = build_check(Subspace.of(factor.form), Options())
    steps = circuit.operations
    assert symbolic_error(steps, factor.form) < 1e-12
    damaged = [steps[:at] + steps[at + 1 :] for at in range(len(steps))]
    passed = [each for each in damaged if symbolic_error(each, factor.form) < 1e-8]
    assert len(passed) < len(damaged) / 4
    for each in passed:
        assert_filters(replace(circuit, operations=each), formula, all_bits(circuit.width))
    for fault in Gate("cz", (0, 1)), Gate("rz", (2,), (1e-5,)), Gate("ry", (2,), (1e-5,)):
        assert symbolic_error((*steps, fault), factor.form) > 1e-6


@pytest.mark.parametrize(
    "options", [Options(level=0), Options(max_aux=0), Options(deferred=True), Options(level=2)]
)
def test_a_sum_is_checked_under_each_option(options):
    a, b, s = registers(2, 1, 2)
    formula = Comparison("==", s, total(a, b))
    circuit = build_check(subspace_where(5, formula), options)
    assert circuit.aux <= options.max_aux
    truth = [bool(value(formula, bits)) for bits in all_bits(5)]
    circuit = defer_measurements(circuit) if options.deferred else circuit
    assert_projects(circuit, np.eye(32)[:, truth])


def test_without_aux_a_qubit_read_as_zero_is_the_flag():
    a, b, work = registers(12, 12, 1)
    less = Comparison("<", a, b)
    for formula in wide_cases(8)["sum"][0], And((less, Not(work))):
        subspace = subspace_where(25, formula)
        circuit = build_check(subspace, Options(max_aux=0))
        assert circuit.aux == 0
        assert_filters(circuit, formula, edge_inputs(formula, 25))
    with pytest.raises(ProqError) as caught:
        build_check(subspace_where(25, less), Options(max_aux=0))
    assert caught.value.has_code(Code.NEEDS_AUX)


@pytest.mark.parametrize("name", ["sum", "at least"])
def test_on_a_coupling_graph_a_condition_is_checked_read_out_and_rehearsed(name):
    formula, _ = wide_cases(2)[name]
    subspace = subspace_where(6, formula)
    projectors = [(range(6), np.diag([value(formula, bits) for bits in all_bits(6)]))]
    placement = oracle.on(oracle.calibrated(nx.cycle_graph(8)), [0, 4, 1, 5, 2, 7], free=[3])
    check, readout = oracle.check(subspace, placement), oracle.readout(subspace, placement)
    oracle.assert_checks(check, projectors, placement)
    oracle.assert_reads_out(readout, projectors, placement)
    assert oracle.two_qubit_gates(readout.operations) == 0
    for placed in check, readout:
        oracle.assert_rehearses(placed, placement)


def test_a_readout_needs_no_gate():
    formula, _ = wide_cases(20)["sum"]
    subspace = subspace_where(60, formula)
    readout = build_readout(60, [Projection(tuple(range(60)), subspace)], Options())
    assert readout.circuit.operations == tuple(map(Measure, range(60)))
    for bits in edge_inputs(formula, 60):
        assert readout.accept.accepts(bits) == value(formula, bits)


def test_a_local_projection_keeps_what_some_solution_has_there():
    subspace = subspace_where(120, wide_cases(40)["sum"][0])
    low, middle = local_projections(subspace, [(0, 40, 80), (5, 45, 85)])
    kept = (abs(basis_of(low.subspace)) ** 2).sum(axis=1)
    assert np.allclose(kept, all_bits(3).sum(axis=1) % 2 == 0)
    assert not middle.subspace.factors
