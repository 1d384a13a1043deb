"""Moving factors between a subspace and a selection of its qubits."""

from collections.abc import Iterable, Sequence

from .forms import Factor, Subspace


def placed(subspace: Subspace, qubits: Sequence[int]) -> list[Factor]:
    """The factors of `subspace`, with its qubit i renamed to `qubits[i]`."""
    return [
        Factor(tuple(qubits[qubit] for qubit in factor.qubits), factor.form)
        for factor in subspace.factors
    ]


def restricted(factors: Iterable[Factor], qubits: Sequence[int]) -> Subspace:
    """The subspace that `factors` make on `qubits`, which must hold them all."""
    position = {qubit: index for index, qubit in enumerate(qubits)}
    return assembled(
        len(qubits),
        (Factor(tuple(position[q] for q in factor.qubits), factor.form) for factor in factors),
    )


def assembled(width: int, factors: Iterable[Factor]) -> Subspace:
    """The product of `factors` in the order of their qubits, so that equal products are equal."""
    return Subspace(width, tuple(sorted(factors, key=lambda factor: factor.qubits)))


def side_by_side(subspaces: Iterable[Subspace]) -> Subspace:
    width = 0
    factors: list[Factor] = []
    for subspace in subspaces:
        factors += placed(subspace, range(width, width + subspace.width))
        width += subspace.width
    return Subspace(width, tuple(factors))


def covered(factors: Iterable[Factor]) -> list[int]:
    """The qubits that some factor acts on, ascending."""
    return sorted({qubit for factor in factors for qubit in factor.qubits})


def overlapping_groups(supports: Sequence[Sequence[int]]) -> list[list[int]]:
    """The indices of non-empty `supports`, grouped so that different groups share no qubit."""
    parents: dict[int, int] = {}

    def root(qubit: int) -> int:
        while (parent := parents.setdefault(qubit, qubit)) != qubit:
            parents[qubit] = parents[parent]
            qubit = parent
        return qubit

    for support in supports:
        first = root(support[0])
        for qubit in support[1:]:
            parents[root(qubit)] = first
    groups: dict[int, list[int]] = {}
    for index, support in enumerate(supports):
        groups.setdefault(root(support[0]), []).append(index)
    return list(groups.values())
