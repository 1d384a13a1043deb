"""What saves `infer` time must not change what it finds."""

from functools import reduce

import numpy as np
import pytest

import qasmproq
from qasmproq.inference.linked_qubits import linked_groups
from qasmproq.inference.pricing import is_hopeless
from qasmproq.inference.support import support_of
from qasmproq.passes.subspace.forms import Sparse
from tests.programs import program


def entangled(rng, width):
    """Dense, or on three basis states of which two differ everywhere."""
    vector = rng.normal(size=1 << width) + 1j * rng.normal(size=1 << width)
    if width > 1 and rng.random() < 0.5:
        first, step = rng.integers(1 << width), rng.integers(1, (1 << width) - 1)
        vector *= np.isin(range(1 << width), [first, first ^ step, (1 << width) - 1 - first])
    return vector / np.linalg.norm(vector)


@pytest.mark.parametrize("seed", range(30))
def test_the_factors_of_a_shuffled_product_are_found(seed):
    rng = np.random.default_rng(seed)
    widths = rng.integers(1, 5, size=3)
    order = rng.permutation(widths.sum())
    product = reduce(np.kron, [entangled(rng, width) for width in widths])
    vector = np.moveaxis(product.reshape([2] * len(order)), range(len(order)), order).reshape(-1, 1)
    factors = sorted(sorted(part.tolist()) for part in np.split(order, widths.cumsum()[:-1]))
    assert all(any({*group} <= {*f} for f in factors) for group in linked_groups(vector))
    assert sorted(list(f.qubits) for f in support_of(vector, range(len(order))).factors) == factors


def test_only_scattered_states_are_given_up_without_a_search():
    scattered = sorted(np.random.default_rng(1).choice(1 << 13, 16, replace=False).tolist())
    one_hot = [1 << shift for shift in range(13)]
    for states, verdict in [(scattered, True), (one_hot, False)]:
        amplitudes = np.arange(1, len(states) + 1, dtype=complex)[:, None]
        form = Sparse(13, tuple(states), amplitudes / np.linalg.norm(amplitudes))
        assert is_hopeless(form, budget=50) == verdict


def test_the_cost_of_a_product_of_long_vectors_is_that_of_its_check():
    layer = "ry(0.3 * i + k) q[i]; rz(0.7 * i) q[i]; cx q[i], q[i / 4 * 4 + (i + 1) % 4];"
    body = f"for int k in [1:2] for int i in [0:7] {{ {layer} }}\nh q[8];\ncx q[8], q[9];"
    inferred = qasmproq.infer(program(body, 11), at=[6])
    assert inferred.qasm.count("state(") == 2
    (compiled,) = qasmproq.compile(inferred.qasm).assertions
    assert [assertion.cost for assertion in inferred.assertions] == [compiled.cost]
