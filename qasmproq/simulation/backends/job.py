"""What a simulator is asked to do."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qasmproq.device import Device
from qasmproq.hardware.native_circuit import Bit, NativeCircuit
from qasmproq.noise_rates import Noise
from qasmproq.simulation.dynamic_circuit import DynamicCircuit

_LARGEST_BATCH = 50_000
_GROWTH = 10


@dataclass(frozen=True)
class Job:
    """A shot is the digits of the bits in `returned`."""

    circuit: DynamicCircuit
    returned: list[int]
    shots: int
    seed: int | None
    noise: Noise | None


@dataclass(frozen=True)
class CompactJob:
    """With the width of state vectors that branch, if they fit, and the most work they can take."""

    job: Job
    vector_width: int | None
    vector_work: int


@dataclass(frozen=True)
class DeviceJob:
    """Each wait in `circuit` is a `Delay`."""

    circuit: NativeCircuit
    device: Device
    returned: Sequence[Bit]
    shots: int
    seed: int | None


def growing_batches(shots: int, seed: int | None, first: int) -> Iterator[tuple[int, int]]:
    """The shots and the seed of each batch.

    Batches grow, so that an endless loop is met in few shots. Both simulators seed shot i with
    seed + i, which would give neighbouring seeds nearly the same shots, so seeds are scrambled.
    """
    seeds, left, size = random.Random(seed), shots, first
    while left:
        size = min(size, left, _LARGEST_BATCH)
        yield size, seeds.getrandbits(62)
        left, size = left - size, size * _GROWTH
