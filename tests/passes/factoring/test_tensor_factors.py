from functools import reduce
from itertools import combinations

import numpy as np
import pytest
import stim

from qasmproq.passes.circuit import ProgramGate
from qasmproq.passes.factoring.tensor_factors import factorise
from qasmproq.passes.subspace.dense import basis_of, form_basis
from qasmproq.passes.subspace.forms import (
    Complement,
    Dense,
    Factor,
    Image,
    Sparse,
    Stabilizer,
    Subspace,
)
from qasmproq.passes.tolerances import NEGLIGIBLE

FIVE_QUBIT_CODE = Stabilizer(5, ("+XZZX_", "+_XZZX", "+X_XZZ", "+ZX_XZ"))
STEANE_CODE = Stabilizer(
    7, ("+___XXXX", "+_XX__XX", "+X_X_X_X", "+___ZZZZ", "+_ZZ__ZZ", "+Z_Z_Z_Z")
)


def random_dense(rng, width, rank):
    shape = (1 << width, rank)
    return Dense(np.linalg.qr(rng.normal(size=shape) + 1j * rng.normal(size=shape))[0])


def random_stabilizer(rng, width, count):
    tableau = stim.Tableau(width)
    for _ in range(3 * width):
        tableau.append(
            stim.Tableau.from_named_gate(rng.choice(["H", "S", "X"])), [rng.integers(width)]
        )
        if width > 1 and rng.random() < 0.5:
            tableau.append(stim.Tableau.from_named_gate("CX"), rng.permutation(width)[:2])
    paulis = [tableau.z_output(index) for index in range(count)]
    for first, second in combinations(range(count), 2):
        if rng.random() < 0.5:
            paulis[first] *= paulis[second]
    return Stabilizer(width, tuple(map(str, paulis)))


def vector(amplitudes):
    column = np.array(amplitudes, dtype=complex)[:, None]
    return Dense(column / np.linalg.norm(column))


def kets(width, amplitudes):
    states = tuple(sorted(amplitudes))
    return Sparse(width, states, vector([amplitudes[state] for state in states]).basis)


def written_out(subspace):
    """The subspace as one matrix, in a basis that hides its structure."""
    basis = basis_of(subspace)
    mixing = np.linalg.qr(np.random.default_rng(1).normal(size=(subspace.rank,) * 2))[0]
    return Subspace.of(Dense(basis @ mixing * np.exp(0.3j)))


def factored(subspace):
    """`factorise`, checked to leave the subspace where it was."""
    result = factorise(subspace)
    before, after = basis_of(subspace), basis_of(result)
    assert before.shape == after.shape
    assert np.linalg.norm(after - before @ (before.conj().T @ after), 2) < NEGLIGIBLE
    return result


def groups(subspace):
    return [factor.qubits for factor in subspace.factors]


def forms(subspace):
    return [factor.form for factor in subspace.factors]


def total_weight(form):
    return sum(letter in "XYZ" for generator in form.generators for letter in generator)


@pytest.mark.parametrize("seed", range(40))
def test_interleaved_factors_of_any_rank_are_found(seed):
    rng = np.random.default_rng(seed)
    order, factors = rng.permutation(8).tolist(), []
    for width in rng.choice([[1, 2, 3], [2, 2, 3], [1, 3, 4], [1, 1, 2]]).tolist():
        qubits, order = tuple(sorted(order[:width])), order[width:]
        factors.append(Factor(qubits, random_dense(rng, width, rng.integers(1, 1 << width))))
    result = factored(written_out(Subspace(8, tuple(factors))))
    assert groups(result) == sorted(factor.qubits for factor in factors)


@pytest.mark.parametrize("seed", range(60))
def test_stabilizers_split_alike_as_generators_and_as_amplitudes(seed):
    rng = np.random.default_rng(seed)
    width = int(rng.integers(1, 7))
    subspace = Subspace.of(random_stabilizer(rng, width, int(rng.integers(1, width + 1))))
    symbolic, recognised = factored(subspace), factored(written_out(subspace))
    assert groups(symbolic) == groups(recognised)
    assert all(isinstance(form, Stabilizer) for form in forms(recognised))
    # One-qubit rotations hide the stabilizers, and leave the factors where they are.
    rotation = reduce(np.kron, [random_dense(rng, 1, 2).basis for _ in range(width)])
    rotated = factored(Subspace.of(Dense(rotation @ basis_of(subspace))))
    assert groups(rotated) == groups(symbolic)


def test_codes_without_pairwise_correlations_stay_whole_and_light():
    code = Subspace(
        12, (Factor((0, 2, 4, 6, 8), FIVE_QUBIT_CODE), Factor((1, 3, 5, 7, 9, 10, 11), STEANE_CODE))
    )
    result = factored(written_out(code))
    assert groups(result) == groups(code)
    assert [total_weight(form) for form in forms(result)] == [16, 24]


@pytest.mark.parametrize(
    ("amplitudes", "generator"),
    [
        ([1, 0], "+Z"),
        ([0, 1], "-Z"),
        ([1, 1], "+X"),
        ([1, -1], "-X"),
        ([1, 1j], "+Y"),
        ([1, -1j], "-Y"),
    ],
)
def test_one_qubit_stabilizer_states_are_recognised_beside_others(amplitudes, generator):
    result = factored(Subspace.of(vector(np.kron([0.6, 0.8], amplitudes))))
    assert isinstance(forms(result)[0], Dense)
    assert forms(result)[1] == Stabilizer(1, (generator,))


@pytest.mark.parametrize("entanglement", [1e-3, 1e-6, 1e-8, 1e-9])
def test_faint_entanglement_is_kept_and_does_not_hide_other_cuts(entanglement):
    rng = np.random.default_rng(0)
    rotation = np.kron(random_dense(rng, 1, 2).basis, random_dense(rng, 1, 2).basis)
    pair = vector(rotation @ [1, 0, 0, entanglement])
    factors = Factor((0, 3), pair), Factor((1, 4), pair), Factor((2,), random_dense(rng, 1, 1))
    assert groups(factored(written_out(Subspace(5, factors)))) == [(0, 3), (1, 4), (2,)]


@pytest.mark.parametrize(
    "amplitudes", [[1, 0, 0, 1 + 1e-8], [1, 0, 0, np.exp(1e-8j)], [1, 1e-8, 0, 1]]
)
def test_a_state_near_a_stabilizer_state_is_not_taken_for_it(amplitudes):
    assert not isinstance(forms(factored(Subspace.of(vector(amplitudes))))[0], Stabilizer)


def test_a_product_with_vanishing_amplitudes_splits():
    state = vector(reduce(np.kron, [[1, 1e-3]] * 12))
    assert groups(factored(Subspace.of(state))) == [(qubit,) for qubit in range(12)]


def test_wide_ghz_kets_become_light_generators():
    (form,) = forms(factorise(Subspace.of(kets(1000, {0: 1, (1 << 1000) - 1: -1}))))
    assert form.generators[0] == "-" + "X" * 1000
    assert total_weight(form) == 1000 + 2 * 999


def test_wide_sparse_factors_are_found():
    w_state = {1 << (2 * index + 2): 1 for index in range(100)}
    cat = {0: 0.6, sum(1 << (2 * index + 1) for index in range(100)): 0.8}
    product = {a | b | 1: w_state[a] * cat[b] for a in w_state for b in cat}
    result = factorise(Subspace.of(kets(201, product)))
    assert groups(result) == [tuple(range(0, 200, 2)), tuple(range(1, 200, 2)), (200,)]
    w_form, cat_form, last = forms(result)
    assert w_form.states == tuple(1 << index for index in range(100))
    assert cat_form.states == (0, (1 << 100) - 1)
    assert np.allclose(abs(cat_form.basis[:, 0]), [0.6, 0.8])
    assert last == Stabilizer(1, ("-Z",))


def test_a_few_kets_on_very_many_qubits_split():
    even, odd = int("10" * 10_000, 2), int("01" * 10_000, 2)
    result = factorise(Subspace.of(kets(20_000, {0: 1, odd: 2, even: 3, even | odd: 6})))
    assert groups(result) == [tuple(range(0, 20_000, 2)), tuple(range(1, 20_000, 2))]


def test_the_given_generators_are_kept_where_they_lie_in_one_factor():
    form = Stabilizer(6, ("+XXX___", "+ZZ____", "-_ZZ___", "+_ZZ_YY", "+____XX"))
    result = factored(Subspace.of(form))
    assert result.factors == (
        Factor((0, 1, 2), Stabilizer(3, ("+XXX", "+ZZ_", "-_ZZ"))),
        Factor((4, 5), Stabilizer(2, ("+XX", "-YY"))),
    )


def test_a_wide_chain_of_parities_with_one_fixed_end_is_a_basis_state():
    chain = ["-" + "_" * index + "ZZ" + "_" * (298 - index) for index in range(299)]
    result = factorise(Subspace.of(Stabilizer(300, (*chain, "+Z" + "_" * 299))))
    assert [form.generators for form in forms(result)] == [("+Z",), ("-Z",)] * 150


def test_the_support_decides_between_sparse_and_dense():
    assert isinstance(forms(factored(Subspace.of(vector([0.6, 0, 0, 0.8]))))[0], Sparse)
    assert isinstance(forms(factored(Subspace.of(kets(2, {0: 1, 1: 1, 3: 1}))))[0], Dense)


def test_a_rank_above_half_becomes_a_complement():
    (form,) = forms(factored(Subspace.of(Dense(np.eye(4, dtype=complex)[:, [0, 1, 3]]))))
    assert forms(form.inner) == [Stabilizer(1, ("-Z",)), Stabilizer(1, ("+Z",))]


def test_free_qubits_leave_a_wide_complement():
    inner = Stabilizer(40, ("+_Z" + "_" * 38, "+" + "_" * 39 + "X"))
    (factor,) = factorise(Subspace.of(Complement(Subspace.of(inner)))).factors
    assert factor.qubits == (1, 39)
    assert forms(factor.form.inner) == [Stabilizer(1, ("+Z",)), Stabilizer(1, ("+X",))]


def test_the_complement_of_one_pauli_is_its_negative():
    parity = Subspace.of(Stabilizer(40, ("+" + "Z" * 40,)))
    assert forms(factorise(Subspace.of(Complement(parity)))) == [Stabilizer(40, ("-" + "Z" * 40,))]


@pytest.mark.parametrize("ranks", [(1, 1), (1, 3), (2, 3), (3, 3)])
def test_a_complement_that_is_a_product_splits(ranks):
    rng = np.random.default_rng(0)
    first, second = (random_dense(rng, 2, rank) for rank in ranks)
    product = Subspace(4, (Factor((0, 2), first), Factor((1, 3), second)))
    outside = Subspace.of(Dense(form_basis(Complement(product))))
    assert groups(factored(Subspace.of(Complement(outside)))) == groups(product)


def test_an_image_is_factored_inside_without_its_matrix():
    def refuse():
        pytest.fail("the gate was opened")

    gate = ProgramGate("prep(theta)", 2, None, refuse, refuse)
    image = Subspace.of(Image(gate, Subspace.of(vector([1, 0, 0, 0]))))
    (complement,) = forms(factorise(Subspace.of(Complement(image))))
    assert groups(forms(complement.inner)[0].inner) == [(0,), (1,)]


def test_the_whole_space_has_no_factor():
    assert factorise(Subspace.of(random_dense(np.random.default_rng(0), 3, 8))).factors == ()
