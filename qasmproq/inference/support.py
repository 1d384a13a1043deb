"""What is known of the states at a point, and how it is read off their amplitudes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from qasmproq.inference.accuracy import DROPPED_NORM
from qasmproq.inference.linked_qubits import linked_groups, split_off
from qasmproq.inference.symmetries import pauli_symmetries
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.factoring.amplitudes import amplitudes_of, faint_rows
from qasmproq.passes.factoring.tensor_factors import best_form, factorise
from qasmproq.passes.subspace.forms import Dense, Factor, Stabilizer, Subspace
from qasmproq.passes.subspace.placement import placed


@dataclass(frozen=True)
class Support:
    """Every state lies in the product of `factors`. Qubits in none are free, but for `sample`'s.

    There the states are too many to list, and `sample` is spanned by a few random ones.
    """

    factors: tuple[Factor, ...]
    sample: Factor | None = None


def support_of(columns: Matrix, qubits: Sequence[int], is_sample: bool = False) -> Support:
    """The span of `columns`, without what is too faint ever to fail a check."""
    columns = _principal(columns)
    is_vector = columns.shape[1] == 1 and not is_sample
    groups = [[qubits[i] for i in group] for group in linked_groups(columns)] if is_vector else []
    linked = {qubit for group in groups for qubit in group}
    pure, rest = [], list(qubits)
    for qubit in (qubit for qubit in qubits if qubit not in linked):
        halves = columns.reshape(1 << rest.index(qubit), 2, -1).swapaxes(0, 1).reshape(2, -1)
        _, axes = np.linalg.eigh(halves @ halves.conj().T)
        absent, present = axes.conj().T @ halves
        if np.linalg.norm(absent) < DROPPED_NORM:
            pure.append(Factor((qubit,), _one_qubit_form(axes[:, 1:])))
            columns = present.reshape(-1, columns.shape[1])
            rest.remove(qubit)
    if is_sample and rest:
        return Support(tuple(pure), Factor(tuple(rest), _span(columns)))
    factors = sorted(_factors(columns, rest, groups), key=lambda f: qubits.index(f.qubits[0]))
    return Support((*pure, *factors))


def _factors(columns: Matrix, qubits: list[int], groups: list[list[int]]) -> Iterator[Factor]:
    """No factor parts a group. Most groups are factors, which saves searching for them."""
    for group in sorted(groups, key=len):
        if halves := split_off(columns, [*map(qubits.index, group)]):
            own, columns = halves
            factors = best_form(amplitudes_of(_span(own)))
            yield from placed(Subspace(len(group), tuple(factors)), group)
            qubits = [qubit for qubit in qubits if qubit not in group]
    if qubits:
        yield from placed(factorise(Subspace.of(_span(columns))), qubits)


def _span(columns: Matrix) -> Dense:
    return Dense(np.linalg.qr(_without_faint_rows(columns))[0].astype(np.complex128))


def rank_of(columns: Matrix) -> int:
    return int(_principal(columns).shape[1])


def _principal(columns: Matrix) -> Matrix:
    """Orthogonal columns with the same density matrix."""
    if columns.shape[1] > len(columns):
        columns = np.asarray(np.linalg.qr(columns.T, mode="r")).T
    if columns.shape[1] == 1:
        return columns
    axes, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray((axes * lengths)[:, lengths > DROPPED_NORM], dtype=np.complex128)


def _one_qubit_form(state: Matrix) -> Stabilizer | Dense:
    paulis = pauli_symmetries(state)
    return Stabilizer(1, (paulis[0].text(1),)) if paulis else Dense(state)


def _without_faint_rows(columns: Matrix) -> Matrix:
    cleaned = columns.copy()
    cleaned[faint_rows(columns, DROPPED_NORM)] = 0
    return cleaned
