"""Writing a structured subspace out as a dense basis."""

from collections.abc import Iterable

import numpy as np

from qasmproq.diagnostics import Code, ProqError, error

from ..circuit import Gate, Matrix, OwnGate
from ..gates import target_matrix
from ..pauli_algebra import Pauli
from .forms import (
    Complement,
    Dense,
    Dicke,
    Form,
    Image,
    Solutions,
    Sparse,
    Stabilizer,
    Subspace,
    Weight,
)

# 64 MiB of amplitudes: any rank on 11 qubits, or one vector on 22.
MAX_DENSE_ENTRIES = 1 << 22

# Wider basis states are Python's integers, which are handled one by one: this many take a fraction
# of a second to sort.
MAX_NATIVE_WIDTH = 62
MAX_WIDE_STATES = 1 << 17

TOO_LARGE_HINT = (
    "assert on fewer qubits at a time, or check the simpler predicates one by one; "
    "`with local=2` checks a wide one pair by pair"
)


def fits_densely(width: int, rank: int) -> bool:
    return max(rank, 1) << width <= MAX_DENSE_ENTRIES


def require_dense_fit(width: int, rank: int) -> None:
    if not fits_densely(width, rank):
        raise too_large(width)


def too_large(width: int) -> ProqError:
    limit = f"{MAX_DENSE_ENTRIES:,} amplitudes"
    if width > MAX_NATIVE_WIDTH:
        limit += f" on {MAX_WIDE_STATES:,} basis states"
    return error(
        None,
        f"this has no compact form on {width} qubits, and is too large to write out: "
        f"the limit is {limit}",
        TOO_LARGE_HINT,
        Code.TOO_WIDE,
    )


def basis_of(subspace: Subspace) -> Matrix:
    """Orthonormal columns that span `subspace`. Refuses before allocating if they are too large."""
    require_dense_fit(subspace.width, subspace.rank)
    order = [qubit for factor in subspace.factors for qubit in factor.qubits]
    free = sorted(set(range(subspace.width)) - set(order))
    basis: Matrix = np.eye(1 << len(free), dtype=np.complex128)
    for factor in reversed(subspace.factors):
        basis = np.asarray(np.kron(form_basis(factor.form), basis), dtype=np.complex128)
    tensor = basis.reshape((2,) * subspace.width + (subspace.rank,))
    return tensor.transpose(*np.argsort(order + free), subspace.width).reshape(basis.shape)


def form_basis(form: Form) -> Matrix:
    """Orthonormal columns that span `form`."""
    require_dense_fit(form.width, form.rank)
    match form:
        case Dense():
            return form.basis
        case Sparse():
            basis = np.zeros((1 << form.width, form.rank), dtype=np.complex128)
            basis[list(form.states)] = form.basis
            return basis
        case Stabilizer():
            return _stabilizer_basis(form)
        case Weight() | Dicke():
            states = np.flatnonzero(np.bitwise_count(np.arange(1 << form.width)) == form.ones)
            basis = np.zeros((1 << form.width, form.rank), dtype=np.complex128)
            basis[states, np.arange(len(states)) % form.rank] = np.sqrt(form.rank / len(states))
            return basis
        case Solutions():
            states = np.flatnonzero(form.holds(np.arange(1 << form.width)))
            basis = np.zeros((1 << form.width, form.rank), dtype=np.complex128)
            basis[states, np.arange(form.rank)] = 1
            return basis
        case Image(OwnGate() as gate, inner):
            return after_gates(gate.gates(), basis_of(inner), form.width)
        case Image():
            return form.gate.matrix() @ basis_of(form.inner)
        case Complement():
            return complement_basis(basis_of(form.inner))


def after_gates(gates: Iterable[Gate], vectors: Matrix, width: int) -> Matrix:
    tensor = vectors.reshape((2,) * width + (-1,)).copy()
    for gate in gates:
        moved = np.moveaxis(tensor, gate.qubits, range(len(gate.qubits)))
        acted_on = moved[1] if len(gate.qubits) == 2 else moved
        acted_on[:] = np.tensordot(target_matrix(gate), acted_on, 1)
    return tensor.reshape(vectors.shape)


def complement_basis(basis: Matrix) -> Matrix:
    """Orthonormal columns that span everything orthogonal to the orthonormal `basis`."""
    unitary, _ = np.linalg.qr(basis, mode="complete")
    return np.asarray(unitary[:, basis.shape[1] :], dtype=np.complex128)


def apply_pauli(pauli: Pauli, vectors: Matrix) -> Matrix:
    """`pauli` times the columns of `vectors`."""
    sources = np.arange(len(vectors)) ^ pauli.x
    phases = np.where(np.bitwise_count(sources & pauli.z) & 1, -pauli.phase, pauli.phase)
    return np.asarray(phases[:, None] * vectors[sources], dtype=np.complex128)


def _stabilizer_basis(form: Stabilizer) -> Matrix:
    """Projects generic vectors. stim's own state vectors have only single precision."""
    rng = np.random.default_rng(0)
    vectors = rng.normal(size=(1 << form.width, form.rank)).astype(np.complex128)
    # The second round removes what an ill-conditioned first one leaves outside the subspace.
    for _ in range(2):
        for generator in form.paulis:
            vectors = (vectors + apply_pauli(generator, vectors)) / 2
        vectors = np.asarray(np.linalg.qr(vectors)[0], dtype=np.complex128)
    return vectors
