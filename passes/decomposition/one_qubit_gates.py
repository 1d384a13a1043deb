"""The tidiest way to write a one-qubit unitary."""

import cmath
import math
from functools import cache
from itertools import product

from ..circuit import Gate, GateName, Matrix
from ..gates import product_matrix
from ..tolerances import ROUNDOFF

_CLIFFORD_LETTERS: tuple[GateName, ...] = ("h", "x", "z", "s", "sdg")
_LONGEST_CLIFFORD_WORD = 3


def merge_run(run: list[Gate]) -> list[Gate]:
    """Gates on one qubit with the same product as `run`."""
    if len(run) == 1 and not (run[0].angles and _quarter_turns(run[0].angles) is not None):
        return run
    return gates_for_matrix(product_matrix(run), run[0].qubits[0])


def gates_for_matrix(matrix: Matrix, qubit: int) -> list[Gate]:
    """Named gates for a Clifford, and otherwise a single rotation."""
    theta, phi, lam = angles = _euler_angles(matrix)
    if (turns := _quarter_turns(angles)) is not None:
        return [Gate(name, (qubit,)) for name in _clifford_words()[turns]]
    if theta == 0:
        return [Gate("rz", (qubit,), (phi,))]
    if (turns := _quarter_turns((phi, lam))) in ((0, 0), (2, 2)):
        return [Gate("ry", (qubit,), (theta if turns == (0, 0) else -theta,))]
    return [Gate("u3", (qubit,), angles)]


def _euler_angles(matrix: Matrix) -> tuple[float, float, float]:
    """The angles of u3. At θ = 0 or π only one phase matters, and λ is taken as 0."""
    (a, b), (c, d) = matrix.tolist()
    if abs(c) < ROUNDOFF:
        return 0.0, cmath.phase(d / a), 0.0
    if abs(a) < ROUNDOFF:
        return math.pi, cmath.phase(-c / b), 0.0
    scale = cmath.sqrt(a * d - b * c)
    mean, offset = cmath.phase(d / scale), cmath.phase(c / scale)
    phi, lam = (math.remainder(angle, math.tau) for angle in (mean + offset, mean - offset))
    return 2 * math.atan2(abs(c), abs(a)), phi, lam


def _quarter_turns(angles: tuple[float, ...]) -> tuple[int, ...] | None:
    if any(abs(math.remainder(angle, math.pi / 2)) > ROUNDOFF for angle in angles):
        return None
    return tuple(round(angle / (math.pi / 2)) % 4 for angle in angles)


@cache
def _clifford_words() -> dict[tuple[int, ...] | None, tuple[GateName, ...]]:
    """A shortest word for each of the 24 Cliffords, by its Euler angles in quarter turns."""
    words: dict[tuple[int, ...] | None, tuple[GateName, ...]] = {}
    for length in range(_LONGEST_CLIFFORD_WORD + 1):
        for word in product(_CLIFFORD_LETTERS, repeat=length):
            matrix = product_matrix([Gate(name, (0,)) for name in word])
            words.setdefault(_quarter_turns(_euler_angles(matrix)), word)
    return words
