"""Failure rates from the faults' syndromes: close for Clifford circuits, and too high otherwise."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmproq.hardware.estimate import Estimate
from qasmproq.hardware.flags import Flags
from qasmproq.hardware.noise_model import Misreads
from qasmproq.hardware.noisy_circuit import Measurement, Step
from qasmproq.hardware.paulis import Reals
from qasmproq.hardware.syndromes import faults_by_syndrome

_NEVER_READ = Misreads(0.0, 0.0)


class Bound(NamedTuple):
    """`least` is what misreads alone give the check, and then each flag."""

    least: Reals
    most: Estimate
    is_loose: bool


def fault_bounds(steps: Sequence[Step], checks: Sequence[Flags]) -> Iterator[Bound]:
    bits = dict.fromkeys(bit for check in checks for bit in check.bits)
    places = {bit: place for place, bit in enumerate(bits)}
    misreads = {step.flag: step.misreads for step in steps if isinstance(step, Measurement)}
    syndromes, chances = faults_by_syndrome(steps, places)
    all_surely = _packed([surely for surely, _ in syndromes], len(places))
    all_maybe = _packed([maybe for _, maybe in syndromes], len(places))
    for check in checks:
        columns = np.array([places[bit] for bit in check.bits], dtype=int)
        surely, maybe = _unpacked(all_surely, columns), _unpacked(all_maybe, columns)
        is_zero = np.array(check.must_be_zero(), dtype=bool)
        of_bits = [misreads.get(bit, _NEVER_READ) for bit in check.bits]
        of_zero = np.array([of_bit.of_zero for of_bit in of_bits])
        of_one = np.array([of_bit.of_one for of_bit in of_bits])
        misread = np.where(is_zero, of_zero, np.maximum(of_zero, of_one))

        # Two sure flips of a flag cancel.
        even = (1 + np.exp(-2 * chances.T @ surely)) / 2
        flags = 1 - even * np.exp(-chances.T @ maybe) * (1 - misread)
        rate = 1 - np.exp(-chances.T @ (surely | maybe).any(axis=1)) * np.prod(1 - misread)
        doubtful = of_zero - [of_bit.least_of_zero for of_bit in of_bits]
        yield Bound(
            least=_with_total(of_zero * is_zero),
            most=Estimate(check, np.column_stack([rate, flags]), _with_total(doubtful * is_zero)),
            is_loose=not check.is_sample and bool(maybe.any() or not is_zero.all()),
        )

        # A fault that raises a flag reaches the later checks only if another lowers it again.
        lowered = of_one + flags.max(axis=0) / np.maximum(1 - flags.max(axis=0), 0.5)
        escapes = np.where(surely & is_zero, lowered, 1.0).min(axis=1, initial=1.0)
        chances = chances * escapes[:, None]


def _with_total(of_flags: Reals) -> Reals:
    return np.append(1 - np.prod(1 - of_flags), of_flags)


def _packed(masks: list[int], width: int) -> NDArray[np.uint8]:
    size = width // 8 + 1
    joined = b"".join(mask.to_bytes(size, "little") for mask in masks)
    return np.frombuffer(joined, dtype=np.uint8).reshape(-1, size)


def _unpacked(packed: NDArray[np.uint8], columns: NDArray[np.int_]) -> NDArray[np.bool_]:
    return np.asarray(packed[:, columns // 8] & (1 << columns % 8).astype(np.uint8), dtype=bool)
