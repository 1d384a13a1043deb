"""Two-qubit gates per check, in and out together. The oracle judges every circuit counted."""

from functools import reduce

import numpy as np
import pytest

from qasmproq.passes.assembly import assemble
from qasmproq.passes.circuit import cost_of
from qasmproq.passes.options import Options
from qasmproq.passes.pipeline import run_passes
from qasmproq.passes.plan import Plan
from qasmproq.passes.subspace.forms import Dense, Subspace
from tests.passes.circuit_oracle import assert_projects, orthonormal, random_columns

LIMITS = {
    (2, 1): 2, (2, 2): 4, (2, 3): 5,
    (3, 1): 6, (3, 2): 12, (3, 3): 17, (3, 4): 16, (3, 5): 21, (3, 6): 15, (3, 7): 13,
    (4, 1): 14, (4, 2): 28, (4, 3): 41, (4, 4): 48, (4, 8): 68,
    (5, 1): 30, (5, 2): 62, (6, 1): 62, (8, 1): 410,
}  # fmt: skip


def gates(basis, strategy=None, level=1):
    """Runs the passes once, so that no fallback can hide a faulty strategy."""
    plan = run_passes(Plan(Subspace.of(Dense(basis)), Options(level=level)))
    circuit = assemble(plan)
    assert_projects(circuit, basis)
    if strategy:
        assert strategy in plan.parts[0].stages[0].strategies
    return cost_of(circuit).two_qubit_gates


def in_another_local_basis(basis, seed):
    width = len(basis).bit_length() - 1
    turns = (random_columns(2, 2, seed * width + qubit) for qubit in range(width))
    return reduce(np.kron, turns) @ basis


def hhl_r():
    solution = np.kron(random_columns(4, 1, real=True), [[0], [1]])
    return np.hstack([solution, np.kron(np.eye(4), [[1], [0]])])


def chain_state(width, bond, seed=0):
    """A random matrix-product state."""
    rng = np.random.default_rng(seed)
    state = np.ones((1, bond))
    for _ in range(width):
        real, imaginary = rng.normal(size=(2, bond, 2 * bond))
        state = (state @ (real + 1j * imaginary)).reshape(-1, bond)
    return orthonormal(state[:, :1])


def circuit_state(width, links, seed=0):
    """The output of CZ gates on `links`, with random one-qubit gates all around."""
    bits = np.arange(1 << width)[:, None] >> np.arange(width)[::-1] & 1
    state = in_another_local_basis(np.eye(1 << width, 1), seed)
    for step, (a, b) in enumerate(links, start=seed + 1):
        state = in_another_local_basis((1 - 2 * bits[:, [a]] * bits[:, [b]]) * state, step)
    return state


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(("width", "rank"), LIMITS)
def test_random_subspaces(width, rank, real):
    for seed in range(3 if width < 5 else 1):
        assert gates(random_columns(1 << width, rank, seed, real)) <= LIMITS[width, rank]


@pytest.mark.parametrize(
    ("width", "rank", "strategy", "limit"),
    [
        (4, 11, "fitted_circuit", 80),
        (5, 3, "fitted_circuit", 100),
        (7, 1, "side_compression", 130),
        (6, 8, "side_compression", 500),
        (6, 13, "cosine_sine", 1000),
        (6, 20, "cosine_sine", 1300),
        (6, 48, "cosine_sine", 1000),
        (10, 1, "schmidt_split", 1200),
    ],
)
def test_larger_subspaces(width, rank, strategy, limit):
    assert gates(random_columns(1 << width, rank), strategy) <= limit


@pytest.mark.parametrize("seed", [None, 0, 1, 2])
@pytest.mark.parametrize(
    ("basis", "limit"),
    [(np.eye(8)[:, [0, 1, 7]], 5), (np.eye(4)[:, [0, 1, 3]], 3), (hhl_r(), 9)],
    ids=["intersection", "aux", "hhl"],
)
def test_the_papers_examples_in_any_local_basis(basis, limit, seed):
    basis = basis.astype(complex) if seed is None else in_another_local_basis(basis, seed)
    assert gates(basis) <= limit


@pytest.mark.parametrize("width", [5, 8, 12])
def test_a_chain_of_bond_two_costs_a_constant_per_qubit(width):
    assert gates(chain_state(width, 2)) <= 2 * (2 * width - 3)


@pytest.mark.parametrize(
    ("width", "links"),
    [
        (3, [(0, 2), (1, 2)]),
        (4, [(0, 1), (2, 3), (1, 2), (0, 3)]),
        (5, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)]),
        (6, [(0, 1), (2, 3), (4, 5), (1, 2), (3, 4)]),
        (9, [(0, 1), (2, 3), (4, 5), (6, 7), (1, 2), (3, 4), (5, 6), (7, 8)]),
    ],
)
def test_a_shallow_circuits_output_costs_no_more_than_the_circuit_twice(width, links):
    assert gates(circuit_state(width, links)) <= 2 * len(links)


def test_a_longer_search_saves_gates():
    basis = random_columns(32, 3)
    assert gates(basis, level=2) < gates(basis)


def test_a_longer_search_fits_wider_leaves():
    assert gates(random_columns(64, 32), "cosine_sine", level=2) <= 1200


def test_a_wide_shallow_circuit_is_undone_gate_by_gate():
    links = [(0, 1), (2, 3), (4, 5), (6, 7), (1, 2), (3, 4), (5, 6), (7, 0)]
    assert gates(circuit_state(8, links), "link_peeling") <= 2 * len(links)
