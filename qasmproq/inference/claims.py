"""A predicate as it will be written, on the qubits that it will list."""

import io
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import log2
from typing import Any

import numpy as np

from qasmproq.passes.circuit import Matrix

# What arithmetic leaves of a zero in a unit vector.
_ROUNDING = 1e-15


@dataclass(frozen=True)
class Table:
    """The argument of `function`, which is too long to read and so belongs in a file."""

    function: str
    suffix: str
    contents: bytes

    @classmethod
    def of_basis(cls, basis: Matrix) -> "Table":
        is_vector = basis.shape[1] == 1
        parts = np.ascontiguousarray(basis.T).view(np.float64)
        rows = np.where(np.abs(parts) < _ROUNDING, 0, parts).view(np.complex128)
        stream = io.BytesIO()
        np.save(stream, rows[0] if is_vector else rows)
        return cls("state" if is_vector else "span", ".npy", stream.getvalue())

    @classmethod
    def of_paulis(cls, paulis: Iterable[str]) -> "Table":
        return cls("stabilizers", ".txt", "".join(f"{pauli}\n" for pauli in paulis).encode())

    def inline(self) -> str:
        """The argument as text, for when there is no folder to put a file in."""
        if self.suffix == ".txt":
            return ", ".join(self.contents.decode().split())
        return _listed(np.load(io.BytesIO(self.contents)).tolist())


def _listed(entries: list[Any] | complex) -> str:
    if isinstance(entries, list):
        return f"[{', '.join(map(_listed, entries))}]"
    return f"{entries.real!r}{entries.imag:+}im" if entries.imag else repr(entries.real)


def strength_of(width: int, rank: int) -> float:
    """How many qubits' worth of freedom a subspace rules out."""
    return width - log2(rank)


@dataclass(frozen=True)
class Claim:
    """The text is `pieces` joined. `is_atom` says that it needs no brackets in a product."""

    qubits: tuple[int, ...]
    rank: int
    pieces: tuple[str | Table, ...]
    is_atom: bool = True

    @property
    def strength(self) -> float:
        return strength_of(len(self.qubits), self.rank)

    @property
    def is_vector_file(self) -> bool:
        first, *others = self.pieces
        return isinstance(first, Table) and first.function == "state" and not others

    @property
    def bracketed(self) -> tuple[str | Table, ...]:
        return self.pieces if self.is_atom else ("(", *self.pieces, ")")

    def text(self, argument: Callable[[Table], str]) -> str:
        return "".join(
            piece if isinstance(piece, str) else f"{piece.function}({argument(piece)})"
            for piece in self.pieces
        )
