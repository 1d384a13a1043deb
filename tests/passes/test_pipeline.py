import subprocess
import sys
from functools import reduce

import numpy as np
import pytest

from qasmproq.diagnostics import Code, ProqError
from qasmproq.passes.circuit import Gate, Measure, cost_of
from qasmproq.passes.options import Options
from qasmproq.passes.pipeline import PASSES, build_check
from qasmproq.passes.subspace.dense import basis_of
from qasmproq.passes.subspace.forms import Dense, Image
from tests.passes.circuit_oracle import assert_projects, orthonormal, random_columns
from tests.passes.predicates import (
    ONE,
    PLUS,
    ZERO,
    dense,
    ghz,
    negated,
    product,
    program_gate,
    random_stabilizer,
    sparse,
    w,
)


def checked(subspace, **options):
    circuit = build_check(subspace, Options(**options))
    assert_projects(circuit, basis_of(subspace))
    return circuit


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize(
    ("width", "rank"), [(n, r) for n in (1, 2, 3, 4) for r in range(1, 1 << n)] + [(5, 3)]
)
def test_every_rank(width, rank, level):
    circuit = checked(product(dense(width, rank)), level=level)
    assert circuit.aux == (2 * rank > 1 << width)


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("noise", [0, 1e-5, 1e-7, 1e-8, 1e-9])
@pytest.mark.parametrize(("width", "rank"), [(2, 1), (2, 2), (3, 1), (3, 3), (3, 4), (3, 6)])
def test_nearly_degenerate_subspaces(width, rank, noise, level):
    size = 1 << width
    permutation = np.random.default_rng(rank).permutation(np.eye(size))
    local = np.kron(random_columns(2, 2), random_columns(size // 2, size // 2))
    for unitary in (permutation, local, random_columns(size, size, real=True)):
        basis = orthonormal(unitary[:, :rank] + noise * random_columns(size, rank))
        checked(product(Dense(basis)), level=level)


def test_bell_is_the_textbook_circuit():
    cx, h = Gate("cx", (0, 1)), Gate("h", (0,))
    assert checked(product(ghz(2))).operations == (cx, h, Measure(0), Measure(1), h, cx)


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize(
    ("forms", "one_qubit", "two_qubit"),
    [([ZERO] * 5, 0, 0), ([PLUS] * 3, 6, 0), ([ghz(3)], 2, 4), ([ghz(300)], 2, 598)],
)
def test_the_papers_costs(forms, one_qubit, two_qubit, level):
    cost = cost_of(build_check(product(*forms), Options(level=level)))
    assert (cost.one_qubit_gates, cost.two_qubit_gates, cost.aux) == (one_qubit, two_qubit, 0)


@pytest.mark.parametrize("max_aux", [0, 1])
@pytest.mark.parametrize("seed", range(15))
def test_stabilizer_checks_have_no_angles(seed, max_aux):
    circuit = checked(product(random_stabilizer(5, 1 + seed % 5, seed)), max_aux=max_aux)
    assert not any(getattr(operation, "angles", ()) for operation in circuit.operations)


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize(
    "forms",
    [
        [ZERO, negated(ONE, ONE)],
        [negated(ZERO, ZERO), ghz(3)],
        [dense(2, 3), dense(3, 5)],
        [dense(2, 3), dense(3, 3)],
        [negated(ONE, ONE), Image(program_gate(2), product(ZERO, PLUS))],
        [negated(Image(program_gate(2), product(dense(2, 3))))],
    ],
)
def test_half_rank_needs_no_aux_whatever_its_factors(forms, level):
    assert checked(product(*forms), max_aux=0, level=level).aux == 0


@pytest.mark.parametrize("level", [0, 1])
def test_factors_share_one_aux(level):
    assert checked(product(dense(2, 3), dense(2, 3, seed=1)), level=level).aux == 1


def test_above_half_without_aux_is_refused():
    with pytest.raises(ProqError, match="above half") as refusal:
        build_check(product(dense(2, 3)), Options(max_aux=0))
    assert refusal.value.has_code(Code.NEEDS_AUX)
    assert "--max-aux" in str(refusal.value)


@pytest.mark.parametrize(
    "forms",
    [
        [sparse(11, 6, 3)],
        [w(11)],
        [negated(ghz(11))],
        [negated(w(4), dense(2, 3), negated(ghz(3)), Image(program_gate(2), product(ghz(2))))],
        [w(5), ghz(4), dense(2, 3)],
    ],
)
def test_checks_that_are_verified_by_parts(forms):
    checked(product(*forms))


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("form", [sparse(40, 8, 1), sparse(40, 9, 5), w(60), negated(ghz(60))])
def test_wide_structured_predicates_stay_small(form, level):
    assert cost_of(build_check(product(form), Options(level=level))).two_qubit_gates < 2000


def test_explain_follows_the_passes():
    seen = {}
    build_check(product(ghz(2), dense(2, 3)), Options(level=0), seen.__setitem__)
    assert list(seen) == [step.name for step in PASSES]
    assert "U: cx 0,1; h 0" in seen["unitary synthesis"]
    assert "∩" in seen["intersection decomposition"]
    assert "∩" not in seen["aux injection"]


def test_product_and_stabilizer_predicates_import_nothing_slow():
    script = """
import sys, numpy as np
from qasmproq.passes.pipeline import Options, build_check
from qasmproq.passes.subspace.forms import *
tilted = Factor((2,), Dense(np.array([[0.6], [0.8j]])))
build_check(Subspace(3, (Factor((0, 1), Stabilizer(2, ("+XX", "+ZZ"))), tilted)), Options())
print(sorted({"qiskit", "scipy", "networkx"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_a_product_given_as_one_vector_takes_no_two_qubit_gate():
    vector = reduce(np.kron, [random_columns(2, 1, seed) for seed in range(8)])
    assert cost_of(checked(product(Dense(vector)))).two_qubit_gates == 0


def test_interleaved_groups_given_as_one_vector_cost_their_sum():
    groups = [dense(2, 1), dense(3, 1), dense(4, 1)]
    tensor = reduce(np.kron, [group.basis for group in groups]).reshape((2,) * 9)
    vector = tensor.transpose(5, 0, 2, 6, 3, 7, 1, 4, 8).reshape(-1, 1)
    separate = sum(cost_of(checked(product(group))).two_qubit_gates for group in groups)
    assert cost_of(checked(product(Dense(vector)))).two_qubit_gates == separate
