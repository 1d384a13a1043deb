"""A unitary on a few qubits as a brick wall of CZ gates on a line, close to the parameter bound."""

from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from ..circuit import Gate, Matrix
from .levenberg_marquardt import Miss, minimise
from .one_qubit_gates import gates_for_matrix
from .turns import Reals, cz_as_cx, random_turns

# Nearly every first try converges. Each later one has more links.
_TRIES = 3
_PATIENCE = 15


def link_count(width: int, up_to_diagonal: bool) -> int:
    """A link brings four parameters. At the bound itself, a fit takes three times as long."""
    free = (1 << width) + 2 * width if up_to_diagonal else 1 + 3 * width
    return -((free - (1 << 2 * width)) // 4) + _spare_links(width)


def _spare_links(width: int) -> int:
    return 1 << width >> 3


@dataclass(frozen=True)
class FittedWall:
    """The gates, followed by `diagonal`, make the unitary."""

    wall: "_Wall"
    turns: Matrix
    diagonal: Matrix

    def gates(self, qubits: tuple[int, ...]) -> list[Gate]:
        gates: list[Gate] = []
        turns = iter(self.turns)
        for turned, links in zip(self.wall.turned, self.wall.links, strict=True):
            for qubit in turned:
                gates += gates_for_matrix(next(turns), qubits[qubit])
            for control, target in links:
                gates += cz_as_cx(qubits[control], qubits[target])
        return gates


def fit_wall(unitary: Matrix, up_to_diagonal: bool) -> FittedWall | None:
    """None if no try converges. Unless `up_to_diagonal`, the diagonal is a global phase."""
    return _remembered_fit(unitary.astype(np.complex128).tobytes(), len(unitary), up_to_diagonal)


# A check may be built more than once, as for each layout on a device.
@lru_cache(maxsize=256)
def _remembered_fit(entries: bytes, size: int, up_to_diagonal: bool) -> FittedWall | None:
    inverse = np.frombuffer(entries, np.complex128).reshape(size, size).conj().T.copy()
    width, rng = size.bit_length() - 1, np.random.default_rng(0)
    for attempt in range(_TRIES):
        count = link_count(width, up_to_diagonal) + attempt * _spare_links(width)
        if fitted := _wall(width, count, up_to_diagonal).fit(inverse, rng):
            return fitted
    return None


class _Wall:
    """Layers of one-qubit gates and then CZ gates. The last layers have no CZ."""

    def __init__(self, width: int, count: int, up_to_diagonal: bool) -> None:
        self._width, self._up_to_diagonal = width, up_to_diagonal
        self.links: list[list[tuple[int, int]]] = []
        starts = cycle((0, 1))
        while count:
            self.links.append([(q, q + 1) for q in range(next(starts), width - 1, 2)][:count])
            count -= len(self.links[-1])
        self.turned = [[qubit for link in links for qubit in link] for links in self.links]
        # A gate is nudged about two axes. For the third, which is diagonal, it takes a second.
        for _ in range(1 if up_to_diagonal else 2):
            self.links.append([])
            self.turned.append(list(range(width)))
        slots = [(layer, qubit) for layer, qubits in enumerate(self.turned) for qubit in qubits]
        self._layers, self._qubits = np.array(slots).T
        bits = np.arange(1 << width) >> np.arange(width)[::-1, None] & 1
        self._signs = np.ones((len(self.links), 1, 1 << width))
        for layer, links in enumerate(self.links):
            for a, b in links:
                self._signs[layer + 1] *= 1 - 2 * bits[a] * bits[b]
        # For each gate, the basis states in which its qubit is 0, and then the others.
        self._halves = np.argsort(bits, kind="stable")[self._qubits]

    def fit(self, inverse: Matrix, rng: np.random.Generator) -> FittedWall | None:
        start = random_turns((len(self._layers),), rng)
        turns = minimise(lambda turns: self._miss(turns, inverse), start, _PATIENCE)
        if turns is None:
            return None
        phases = self._phases(_product_tree(self._matrices(turns, inverse))[-1][0])
        return FittedWall(self, turns, phases.conj())

    def _miss(self, turns: Matrix, inverse: Matrix) -> Miss:
        """The wall after the inverse should be diagonal. Near that, the rest is 1 − iH."""
        tree = _product_tree(self._matrices(turns, inverse))
        whole = tree[-1][0]
        rest = self._phases(whole).conj()[:, None] * whole
        hermitian = 0.5j * (rest - rest.conj().T)
        error = float(np.linalg.norm(rest - np.eye(len(rest))))
        residual = (hermitian.real + hermitian.imag).ravel()
        return Miss(turns, residual, error, lambda: self._jacobian(tree))

    def _phases(self, whole: Matrix) -> Matrix:
        entries = whole.diagonal() if self._up_to_diagonal else np.full(len(whole), whole.trace())
        return np.asarray(np.exp(1j * np.angle(entries)), dtype=np.complex128)

    def _matrices(self, turns: Matrix, inverse: Matrix) -> Matrix:
        """For each layer, the CZ gates before it and its one-qubit gates."""
        grid = np.tile(
            np.eye(2, dtype=np.complex128)[..., None], (self._width, 1, 1, len(self.links))
        )
        grid[self._qubits, :, :, self._layers] = turns
        # With the layers on the last axis, numpy's inner loops are long.
        product = grid[0]
        for gates in grid[1:]:
            size = 2 * len(product)
            product = (product[:, None, :, None] * gates[:, None]).reshape(size, size, -1)
        matrices: Matrix = np.multiply(product.transpose(2, 0, 1), self._signs, order="C")
        matrices[0] = matrices[0] @ inverse
        return matrices

    def _jacobian(self, tree: list[Matrix]) -> Reals:
        """A nudge σ after the product P adds P†σP to H. X and Y both follow from P†|0><1|P."""
        rows = _running_products(tree)[self._layers[:, None], self._halves]
        size = rows.shape[1]
        lowering = rows[:, : size // 2].conj().transpose(0, 2, 1) @ rows[:, size // 2 :]
        sums = lowering.real + lowering.imag
        differences = lowering.imag - lowering.real
        jacobian = np.empty((len(rows), 2, size, size), np.float32)
        np.subtract(sums, differences.transpose(0, 2, 1), out=jacobian[:, 0])
        np.add(differences, sums.transpose(0, 2, 1), out=jacobian[:, 1])
        flat = jacobian.reshape(-1, size * size)
        if self._up_to_diagonal:
            flat[:, :: size + 1] = 0
        return flat


_wall = cache(_Wall)


def _product_tree(matrices: Matrix) -> list[Matrix]:
    """The matrices, the products of their pairs, and so on up to the product of all.

    A few large calls leave the interpreter lock free for longer than one for each matrix.
    """
    tree = [matrices]
    while len(level := tree[-1]) > 1:
        pairs = level[1::2] @ level[:-1:2]
        tree.append(np.concatenate([pairs, level[-1:]]) if len(level) % 2 else pairs)
    return tree


def _running_products(tree: list[Matrix]) -> NDArray[np.complex64]:
    """The product up to each matrix, in single precision."""
    above = tree[-1].astype(np.complex64)
    for level in reversed(tree[:-1]):
        products = level.astype(np.complex64)
        products[1::2] = above[: len(level) // 2]
        products[2::2] = products[2::2] @ above[:-1]
        above = products
    return above
