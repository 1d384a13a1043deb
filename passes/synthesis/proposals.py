"""What a strategy is given, and what it may return. A strategy declines by returning None."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..instructions import Instruction
from ..options import Options
from ..plan import Stage
from ..subspace.forms import Form


@dataclass(frozen=True)
class Rotation:
    """A unitary that takes a subspace of rank r to the first r basis states.

    Those are numbered with the qubits in `order`, most significant first. For a rank of 2^m,
    that says only that all but the last m qubits of `order` are 0.
    """

    instructions: tuple[Instruction, ...]
    order: tuple[int, ...]
    strategies: tuple[str, ...] = ()


@dataclass(frozen=True)
class Context:
    """`spare` is a qubit in |0>, if there is one. `rotate` finds a smaller form's best rotation.

    A rotation can win only with fewer two-qubit gates than `gates_to_beat` returns.
    `spare_count` counts `spare` and the qubits in |0> that follow it.
    """

    options: Options
    spare: int | None
    rotate: Callable[[Form], Rotation | None]
    gates_to_beat: Callable[[], float] = lambda: math.inf
    spare_count: int = 1


RotationStrategy = Callable[[Form, Context], Rotation | None]
CheckStrategy = Callable[[Form, Context], Stage | None]
