"""What a contract asks at one value of its names, and an input on which that fails."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qasmproq.localisation.claims import Claim
from qasmproq.program.steps import Step, inverse

# Errors are norms of the difference in amplitudes, on the worst input. One of this size always
# fails. It is below that of the least rotation of a Fourier transform on 22 qubits.
SURE_ERROR = 1e-6
# One of half this size always passes, so that angles may be typed to seven digits.
ROUNDING_ERROR = 4e-7


@dataclass(frozen=True)
class Obligation:
    """The `gate` must take the first of `claims` into the second, or with none, be `reference`."""

    width: int
    gate: Sequence[Step]
    reference: Sequence[Step]
    claims: tuple[Claim, ...]

    @property
    def steps(self) -> list[Step]:
        """The gate, and then the reference undone."""
        return [*self.gate, *inverse(self.reference)]


@dataclass(frozen=True)
class Breach:
    """`input` breaks the contract. `error` is the norm of the wrong part of its output.

    The texts are in the language of predicates. `expected` is None where the contract says it.
    """

    input: str
    found: str
    expected: str | None
    error: float
    # The wrong part alone, where it is too small to show in `found`.
    stray: str | None = None


@dataclass(frozen=True)
class Experiment:
    """The obligation's steps should take `start` into `claim`, which nearly any fault prevents.

    `start` may have more qubits than the gate, `width` in all.
    """

    start: Any
    width: int
    claim: Claim
