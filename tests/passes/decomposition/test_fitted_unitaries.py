import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import qasmproq
from benchmarks.predicates import write_program
from qasmproq import cores
from qasmproq.passes.circuit import Gate
from qasmproq.passes.decomposition import brick_walls, fitted_unitaries
from qasmproq.passes.decomposition.block_zxz import Leaf, links_between_leaves, split_to_leaves
from qasmproq.passes.decomposition.fitted_unitaries import planned_links, unitary_to_fit
from qasmproq.passes.decomposition.gate_decomposition import decompose
from qasmproq.passes.options import Options
from tests.passes.circuit_oracle import distance_up_to_phase, random_columns, run

SPECIAL = {
    "real": random_columns(32, 32, real=True),
    "fourier": np.fft.fft(np.eye(32), norm="ortho"),
    "product": np.kron(random_columns(4, 4), random_columns(8, 8)),
    "controlled": np.kron(np.diag([1, 0]), np.eye(16))
    + np.kron(np.diag([0, 1]), random_columns(16, 16)),
    "permutation": np.random.default_rng(0).permutation(np.eye(32, dtype=complex)),
}


def links(gates):
    return sum(isinstance(gate, Gate) and len(gate.qubits) == 2 for gate in gates)


def fitted_links(matrix):
    """The two-qubit gates that it takes, and those that were planned."""
    unitary = unitary_to_fit(range(len(matrix).bit_length() - 1), matrix, Options())
    gates = decompose((unitary,))
    probes = random_columns(len(matrix), 2)
    assert distance_up_to_phase(run(gates, probes), matrix @ probes) < 1e-10
    return links(gates), planned_links(unitary)


@pytest.mark.parametrize("leaf_width", [2, 4])
@pytest.mark.parametrize("name", ["generic", *SPECIAL])
def test_the_leaves_and_the_gates_between_them_make_the_unitary(name, leaf_width):
    matrix = SPECIAL.get(name, random_columns(32, 32))
    steps = list(split_to_leaves(matrix, tuple(range(5)), leaf_width))
    state = probes = random_columns(32, 2)
    for step in steps:
        if isinstance(step, Leaf):
            state = np.kron(np.eye(32 >> leaf_width), step.matrix) @ state
        else:
            state = run([step], state)
    assert distance_up_to_phase(state, matrix @ probes) < 1e-12
    assert links(steps) <= links_between_leaves(5, leaf_width)


@pytest.mark.parametrize(("width", "count"), [(4, 63), (5, 289), (6, 1244)])
def test_a_generic_unitary_takes_the_gates_that_were_planned(width, count):
    assert fitted_links(random_columns(1 << width, 1 << width)) == (count, count)


@pytest.mark.parametrize("name", SPECIAL)
def test_a_special_unitary_takes_about_as_many_at_most(name):
    count, planned = fitted_links(SPECIAL[name])
    assert count <= 1.03 * planned


def test_a_unitary_that_needs_few_gates_is_not_fitted():
    assert fitted_links(np.eye(32, dtype=complex))[0] == 0


def test_a_leaf_that_cannot_be_fitted_is_decomposed_exactly(monkeypatch):
    fails = iter([False, True, False, False])

    def second_fails(matrix, up_to_diagonal):
        return None if next(fails) else brick_walls.fit_wall(matrix, up_to_diagonal)

    monkeypatch.setattr(fitted_unitaries, "fit_wall", second_fails)
    count, planned = fitted_links(random_columns(32, 32))
    assert planned < count <= planned + 40


def test_a_wall_that_is_too_short_gives_no_fit(monkeypatch):
    monkeypatch.setattr(brick_walls, "link_count", lambda width, up_to_diagonal: 20)
    assert brick_walls.fit_wall(random_columns(16, 16, seed=1), up_to_diagonal=False) is None


def test_the_output_is_the_same_on_any_number_of_cores(tmp_path, monkeypatch):
    path = write_program(tmp_path, 6, 3 * random_columns(64, 16))
    outputs = set()
    for count in (1, 3):
        brick_walls._remembered_fit.cache_clear()
        monkeypatch.setattr(cores, "usable_cores", lambda count=count: count)
        with threadpool_limits(count):
            outputs.add(qasmproq.compile(path).qasm)
    assert len(outputs) == 1


def test_a_run_without_noise_fits_no_unitary(tmp_path, monkeypatch):
    monkeypatch.setattr(fitted_unitaries, "fit_wall", lambda *_, **__: pytest.fail("fitted"))
    # With |000000> in the subspace, the program passes.
    basis = np.hstack([np.eye(64, 1), random_columns(64, 15)])
    assert qasmproq.run(write_program(tmp_path, 6, basis), exact=True).verdict == "pass"
