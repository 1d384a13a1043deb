"""Finding the one-qubit gates by which the cases of a predicate differ.

If case k is F_k A, its check is F_k†, the check of A, and F_k. So all cases share the two-qubit
gates and the measurements, and only the frames F_k stand under an `if`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from qasmproq.diagnostics import ProqError

from ..circuit import Gate, GateName, Matrix
from ..decomposition.one_qubit_gates import gates_for_matrix
from ..factoring.tensor_factors import factorise
from ..gates import product_matrix, relabel, target_matrix
from ..pauli_algebra import reduced_echelon
from ..subspace.dense import form_basis
from ..subspace.forms import Factor, Form, Image, Stabilizer, Subspace
from ..subspace.placement import assembled, placed
from ..tolerances import ROUNDOFF
from .guard import Guard, any_of

# A matrix for each qubit that has one.
_Frame = dict[int, Matrix]
GuardedGates = tuple[Guard, tuple[Gate, ...]]

_IDENTITY = np.eye(2, dtype=np.complex128)
_X, _Z = (target_matrix(Gate(name, (0,))) for name in ("x", "z"))
_PAULIS: dict[tuple[GateName, ...], Matrix] = {
    (): _IDENTITY,
    ("x",): _X,
    ("z",): _Z,
    ("x", "z"): _Z @ _X,
}
# Each of these takes some hundredths of a second for a pair of forms.
_WIDEST_TRIED_FOR_PAULIS = 4
_WIDEST_FITTED = 8
_STARTS = 4
_SWEEPS = 100


def frames_of(cases: Sequence[tuple[Guard, Subspace]]) -> list[GuardedGates] | None:
    """The gates that take the first case's subspace to each one's, or None if none are found."""
    (first_frame, first), *others = (_unframed(subspace) for _, subspace in cases)
    guards: dict[tuple[int, tuple[Gate, ...]], list[Guard]] = defaultdict(list)
    for (guard, _), (frame, own) in zip(cases[1:], others, strict=True):
        if (between := _frame_between(first, own)) is None:
            return None
        for qubit in {*first_frame, *between, *frame}:
            leave, move, enter = (f.get(qubit, _IDENTITY) for f in (first_frame, between, frame))
            for gates in _pieces(enter @ move @ leave.conj().T, qubit):
                guards[qubit, gates].append(guard)
    # One case has one piece on a qubit, or an X and a Z, so their order does not matter.
    joined: dict[tuple[Guard, bool], tuple[Gate, ...]] = defaultdict(tuple)
    for qubit, gates in sorted(guards, key=lambda key: key[0]):
        is_pauli = len(gates) == 1 and (gates[0].name,) in _PAULIS
        joined[any_of(guards[qubit, gates]), is_pauli] += gates
    return [(guard, gates) for (guard, _), gates in joined.items()]


def _pieces(matrix: Matrix, qubit: int) -> list[tuple[Gate, ...]]:
    """X and Z are kept apart, since each often follows one bit."""
    for names, pauli in _PAULIS.items():
        if _is_inside(matrix.reshape(4, 1) / 2**0.5, pauli.reshape(4, 1) / 2**0.5):
            return [(Gate(name, (qubit,)),) for name in names]
    return [tuple(gates_for_matrix(matrix, qubit))]


def _unframed(subspace: Subspace) -> tuple[_Frame, list[Factor]]:
    """The one-qubit gates that `apply` has put around it, and the factors inside them."""
    frame: _Frame = defaultdict(lambda: _IDENTITY)
    inner, waiting = [], list(subspace.factors)
    while waiting:
        factor = waiting.pop()
        if isinstance(form := factor.form, Image) and (gates := _one_qubit_gates(form)) is not None:
            for gate in reversed(relabel(gates, factor.qubits)):
                assert isinstance(gate, Gate)
                frame[gate.qubits[0]] = frame[gate.qubits[0]] @ product_matrix([gate])
            waiting += placed(form.inner, factor.qubits)
        else:
            inner.append(factor)
    return dict(frame), list(factorise(assembled(subspace.width, inner)).factors)


def _one_qubit_gates(image: Image) -> tuple[Gate, ...] | None:
    try:
        gates = image.gate.gates()
    except ProqError:
        return None
    return gates if all(len(gate.qubits) == 1 for gate in gates) else None


def _frame_between(first: Sequence[Factor], second: Sequence[Factor]) -> _Frame | None:
    if [factor.qubits for factor in first] != [factor.qubits for factor in second]:
        return None
    frame: _Frame = {}
    for source, target in zip(first, second, strict=True):
        if source.form != target.form:
            if (matrices := _local_map(source.form, target.form)) is None:
                return None
            frame.update(zip(source.qubits, matrices, strict=True))
    return frame


@lru_cache(maxsize=1024)
def _local_map(source: Form, target: Form) -> Sequence[Matrix] | None:
    if source.rank != target.rank:
        return None
    if paulis := _sign_change(source, target):
        return paulis
    if source.width > _WIDEST_FITTED or isinstance(source, Image) or isinstance(target, Image):
        return None
    try:
        columns, goal = form_basis(source), form_basis(target)
    except ProqError:
        return None
    candidates = _candidates(columns, goal, source.width)
    return next((each for each in candidates if _is_inside(_after(each, columns), goal)), None)


def _sign_change(source: Form, target: Form) -> list[Matrix] | None:
    """The Pauli gates between two groups that differ only in their signs."""
    if not isinstance(source, Stabilizer) or not isinstance(target, Stabilizer):
        return None
    mine, theirs = reduced_echelon(source.generators), reduced_echelon(target.generators)
    if [pauli[:2] for pauli in mine.values()] != [pauli[:2] for pauli in theirs.values()]:
        return None
    # Only one generator has each pivot, so the gate that anticommutes there changes its sign alone.
    flipped = [pivot for pivot in mine if mine[pivot].negative != theirs[pivot].negative]
    matrices = [_IDENTITY] * source.width
    for pivot in flipped:
        is_x, place = divmod(pivot, source.width)
        matrices[-1 - place] = matrices[-1 - place] @ (_Z if is_x else _X)
    return matrices


def _candidates(columns: Matrix, goal: Matrix, width: int) -> Iterator[Sequence[Matrix]]:
    """Pauli gates, and then the results of turning each qubit in turn as near as it gets."""
    for qubit in range(width):
        spectra = [np.linalg.svd(_by_qubit(b, qubit), compute_uv=False) for b in (columns, goal)]
        if not np.allclose(spectra[0], spectra[1]):
            return
    paulis = list(_PAULIS.values())
    yield from product(paulis if width <= _WIDEST_TRIED_FOR_PAULIS else paulis[:2], repeat=width)
    random = np.random.default_rng(0)
    for start in range(_STARTS):
        noise = random.normal(size=(width, 2, 2)) + 1j * random.normal(size=(width, 2, 2))
        matrices = list(np.linalg.qr(noise)[0]) if start else [_IDENTITY] * width
        moved = _after(matrices, columns)
        for _, qubit in product(range(_SWEEPS), range(width)):
            inside = goal @ (goal.conj().T @ moved)
            overlap = _by_qubit(inside, qubit) @ _by_qubit(moved, qubit).conj().T
            left, _, right = np.linalg.svd(overlap)
            matrices[qubit] = left @ right @ matrices[qubit]
            moved = _after([*[_IDENTITY] * qubit, left @ right], moved)
            if _is_inside(moved, goal):
                yield matrices


def _by_qubit(columns: Matrix, qubit: int) -> Matrix:
    return columns.reshape(1 << qubit, 2, -1).swapaxes(0, 1).reshape(2, -1)


def _after(matrices: Sequence[Matrix], columns: Matrix) -> Matrix:
    for qubit, matrix in enumerate(matrices):
        if matrix is not _IDENTITY:
            columns = (matrix @ columns.reshape(1 << qubit, 2, -1)).reshape(columns.shape)
    return columns


def _is_inside(columns: Matrix, goal: Matrix) -> bool:
    return bool(np.abs(columns - goal @ (goal.conj().T @ columns)).max() < ROUNDOFF)
