import numpy as np
import pytest

from qasmproq.passes.subspace.dense import basis_of
from qasmproq.passes.subspace.forms import Sparse, Stabilizer
from qasmproq.passes.subspace.lattice import complement, everything, intersection, tensor, union
from qasmproq.passes.subspace.matrices import row_span
from qasmproq.passes.subspace.paulis import stabilized_by
from qasmproq.passes.subspace.vectors import ghz, line, w


def same(first, second):
    a, b = basis_of(first), basis_of(second)
    return np.allclose(a @ a.conj().T, b @ b.conj().T, atol=1e-10)


def meet(*operands):
    return intersection(operands, pytest.fail)


def join(*operands):
    return union(operands, pytest.fail)


@pytest.mark.parametrize("seed", range(30))
def test_laws(seed):
    rng = np.random.default_rng(seed)
    a, b = (row_span(rng.integers(-1, 2, (rng.integers(1, 4), 4)) + 0j, pytest.fail) for _ in "ab")
    a, b = tensor([a, everything(1)]), tensor([everything(1), b])
    assert same(complement(join(a, b)), meet(complement(a), complement(b)))
    assert same(meet(a, join(a, b)), a) and same(join(a, meet(b, a)), a)
    assert same(join(a, meet(complement(a), join(a, b))), join(a, b))
    assert join(a, b).rank + meet(a, b).rank == a.rank + b.rank
    assert complement(complement(a)) == a


def test_structure_is_kept():
    code = meet(stabilized_by(["+" + "X" * 80]), stabilized_by(["-" + "Z" * 80]))
    assert [type(factor.form) for factor in code.factors] == [Stabilizer]
    assert [type(factor.form) for factor in join(line(ghz(80)), line(w(80))).factors] == [Sparse]
