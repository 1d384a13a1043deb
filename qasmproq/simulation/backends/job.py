"""What a simulator is asked to do."""

import random
from collections.abc import Iterator
from dataclasses import dataclass

from qasmproq.lowering.nodes import Refused
from qasmproq.lowering.statements import Lowered
from qasmproq.noise_rates import Noise

ROUND_BITS = 16
MAX_ROUNDS = 1 << ROUND_BITS

_LARGEST_BATCH = 50_000
_GROWTH = 10


class NotLoadable(Refused):
    """This simulator cannot express a statement, though another may."""


@dataclass(frozen=True)
class Job:
    """`returned` has the lowered name of each register of a shot, or None where it has no bits."""

    program: Lowered
    returned: list[str | None]
    shots: int
    seed: int | None
    noise: Noise | None

    def batches(self, first: int) -> Iterator[tuple[int, int]]:
        """The shots and the seed of each batch.

        Batches grow, so that an endless loop is met in few shots. Both simulators seed shot i with
        seed + i, which would give neighbouring seeds nearly the same shots, so seeds are scrambled.
        """
        seeds, left, size = random.Random(self.seed), self.shots, first
        while left:
            size = min(size, left, _LARGEST_BATCH)
            yield size, seeds.getrandbits(62)
            left, size = left - size, size * _GROWTH


def endless(place: int | None) -> Refused:
    message = f"this was stopped after {MAX_ROUNDS:,} rounds in one shot, as it seems never to end"
    return Refused(place, message, "check that its condition can become false")
