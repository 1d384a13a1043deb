"""Failure rates from simulating the noise, for checks whose light cones are narrow."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from qasmproq.hardware.blocks import Stage, mark_spent_wires, stages
from qasmproq.hardware.channels import MODELS, kraus_operators
from qasmproq.hardware.flags import Flags
from qasmproq.hardware.noise_model import Misreads
from qasmproq.hardware.noisy_circuit import Measurement, Step
from qasmproq.hardware.paulis import Reals
from qasmproq.hardware.trajectories import Trajectories
from qasmproq.passes.circuit import Matrix
from qasmproq.passes.outcome_rule import Rule

# Updates of one amplitude, of which this many take about a third of a second.
_MOST_WORK = 60_000_000
# Drawing a trajectory's operator for a block costs as much as this many updates.
_WORK_TO_DRAW = 100
# Fusing this many steps into channels takes about as long again.
_MOST_STEPS = 12_000
# With fewer trajectories their spread says too little of their error.
_FEWEST_TRAJECTORIES = 24
_MOST_TRAJECTORIES = 512
# These are added to each variant's estimate. Taking the worst variant adds about one more.
_STANDARD_ERRORS = 1.5
# Where the program as written passes more rarely, its shots say nothing about a right one.
_LEAST_PASSING = 0.05
# The wire that is 1 once a flag of the current check has been raised.
_FAILED = -1


def simulated_rates(steps: Sequence[Step], checks: Sequence[Flags]) -> Iterator[Reals]:
    """For as many leading checks as the work allows, the rates in the shape of an `Estimate`.

    What the program fails without noise is taken out. A rate that cannot be told is 1.
    """
    planned = stages(steps, checks, _MOST_STEPS)
    mark_spent_wires(planned)
    counts = (_MOST_WORK // (MODELS * work) for work in _work_so_far(planned))
    affordable = [count for count in counts if count >= _FEWEST_TRAJECTORIES]
    if affordable:
        trajectories = Trajectories(min(affordable[-1], _MOST_TRAJECTORIES))
        for stage in planned[: len(affordable)]:
            yield _run(stage, trajectories)


def _work_so_far(planned: Sequence[Stage]) -> Iterator[int]:
    """The work for one trajectory, up to the end of each stage."""
    live: set[int] = set()
    work = _WORK_TO_DRAW
    for check, blocks in planned:
        for block in blocks:
            live.update(block.wires)
            if block.reading is not None and check.accept is None:
                live.add(_FAILED)
            work += (_WORK_TO_DRAW + 2 ** len(live)) * (1 + len(block.spent))
            live.difference_update(block.spent)
        live.discard(_FAILED)
        yield work


def _run(stage: Stage, trajectories: Trajectories) -> Reals:
    check = stage.check
    flags = {}
    readings = {}
    failed = np.zeros(1)
    for block in stage.blocks:
        if (reading := block.reading) is None:
            trajectories.apply(block.wires, kraus_operators(block))
        else:
            readings[reading.flag] = reading
            # No credit is taken for a raised flag that is misread.
            is_raised = _confusion(Misreads(reading.misreads.of_zero, 0.0))[:, None, :, 1]
            weights = trajectories.weights(block.wires)
            flags[reading.flag] = _rate((weights * is_raised).sum(axis=-1), weights.sum(axis=-1))
            if check.accept is None:
                wires = (_FAILED, *block.wires)
                failed = failed + (trajectories.weights(wires)[..., :2] * is_raised).sum(axis=-1)
                trajectories.apply(wires, _recording(reading.misreads))
        for wire in block.spent:
            trajectories.discard(wire)
    if check.accept is None:
        trajectories.keep_zero(_FAILED)
        rate = _rate(failed, failed + trajectories.weights(())[..., 0])
    else:
        in_order = [readings[bit] for bit in check.bits]
        wires = tuple(reading.wires[0] for reading in in_order)
        weights = trajectories.weights(wires)
        rejected = weights * _rejections(check.accept, in_order)[:, None]
        rate = _rate(rejected.sum(axis=-1), weights.sum(axis=-1))
        for wire in wires:
            trajectories.discard(wire)
    return np.column_stack([rate, *(flags[bit] for bit in check.bits)])


def _confusion(misreads: Misreads) -> Reals:
    """For each model, true value and reading, its chance."""
    noisy = [[1 - misreads.of_zero, misreads.of_zero], [misreads.of_one, 1 - misreads.of_one]]
    return np.array([np.eye(2), *[noisy] * (MODELS - 1)])


def _recording(misreads: Misreads) -> Matrix:
    """The Kraus operators, on `_FAILED` and a flag's wire, that add its reading to the first."""
    amplitudes = np.sqrt(_confusion(misreads))
    kraus = np.zeros((MODELS, 6, 4, 4), dtype=complex)
    for value, read in product((0, 1), repeat=2):
        kraus[:, 2 * read + value, 2 * read + value, value] = amplitudes[:, value, read]
    kraus[:, 4, 2, 2] = kraus[:, 5, 3, 3] = 1
    return kraus.reshape(MODELS, 6, -1)


def _rejections(rule: Rule, readings: Sequence[Measurement]) -> Reals:
    """For each model and true outcome, the chance that it or its reading breaks the rule."""
    is_wrong = np.array([not rule.accepts(bits) for bits in product((0, 1), repeat=len(readings))])
    chances = np.tile(is_wrong.astype(float), (MODELS, 1))
    for position, reading in enumerate(readings):
        chances = _confusion(reading.misreads)[:, None] @ chances.reshape(
            MODELS, 2**position, 2, -1
        )
    return np.where(is_wrong, 1.0, chances.reshape(MODELS, -1))


def _rate(failed: Reals, total: Reals) -> Reals:
    """The share of failures that noise adds in each variant, from weights by trajectory."""
    reached = total.mean(axis=1)
    if reached[0] - failed[0].mean() < _LEAST_PASSING or not reached.all():
        return np.ones(MODELS - 1)
    shares = failed.mean(axis=1) / reached
    errors = (failed - shares[:, None] * total).std(axis=1) / reached / np.sqrt(total.shape[1] - 1)
    highest = shares[1:] + _STANDARD_ERRORS * errors[1:]
    return np.asarray((highest - shares[0]) / (1 - shares[0]))
