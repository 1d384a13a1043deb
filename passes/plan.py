"""The intermediate representation: a check in the making. Each pass returns a fuller copy."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from .circuit import Call
from .instructions import Instruction
from .options import Options
from .subspace.forms import Factor, Form, Subspace


@dataclass(frozen=True)
class Stage:
    """One projective measurement: `rotation`, then `test`, then the reverse of `rotation`.

    The rotation is the U of the construction; it is empty in a check that needs none. The test
    holds all the measurements. `strategies` names those that had a hand in the stage.
    """

    rotation: tuple[Instruction, ...]
    test: tuple[Instruction, ...]
    strategies: tuple[str, ...] = ()


@dataclass(frozen=True)
class Part:
    """The check of one tensor factor: one stage for each of some commuting projections.

    These number their qubits as the factor's form does. Where `has_spare`, they may use one
    more, which they find in |0> and on a pass leave so.
    """

    factor: Factor
    projections: tuple[Form, ...]
    has_spare: bool = False
    stages: tuple[Stage, ...] = ()

    @classmethod
    def of(cls, factor: Factor) -> "Part":
        return cls(factor, (factor.form,))


@dataclass(frozen=True)
class Plan:
    """The check of `predicate`: the `entry` calls, the parts, and the reverse of the calls.

    The parts share one spare qubit: the aux, or one that the first part has just read as 0.
    `rejected` names the constructions that failed verification in an earlier attempt.
    """

    predicate: Subspace
    options: Options
    rejected: frozenset[str] = frozenset()
    factored: Subspace | None = None
    entry: tuple[Call, ...] = ()
    parts: tuple[Part, ...] = ()
    spare: Literal["none", "aux", "borrowed"] = "none"


@dataclass(frozen=True)
class Pass:
    name: str
    apply: Callable[[Plan], Plan]
