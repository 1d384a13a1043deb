"""Sampling without noise, in the way that shares the most work among the shots."""

from collections import Counter
from collections.abc import Iterator

from qasmproq.simulation.backends.job import CompactJob, Job
from qasmproq.simulation.backends.worker import in_worker, memory_limit
from qasmproq.simulation.branching.schedule import Schedule, TooWide
from qasmproq.simulation.branching.shot_tree import ShotTree
from qasmproq.simulation.stim_program import stim_program

_AER, _COMPACT, _STIM = (
    f"qasmproq.simulation.backends.{name}_backend" for name in ("aer", "compact", "stim")
)

# Passing over this many amplitudes takes less time than loading Aer to look for a better way.
_LITTLE_WORK = 1 << 25
# Up to this width nothing is faster than a state vector.
_NARROW = 10
# Below this width, a round of a loop takes Python longer than it takes Aer.
_WIDE_ENOUGH_FOR_LOOPS = 14
# Each branch copies its bits whenever it splits.
_MOST_BITS = 1 << 12
# The bytes of an amplitude, and the copies of a state that one operation may need.
_AMPLITUDE, _COPIES = 16, 4


def shared_batches(job: Job) -> Iterator[Counter[str]]:
    """No choice here depends on a draw, which would bias the sample."""
    if job.circuit.width > _NARROW and stim_program(job.circuit) is not None:
        return in_worker(_STIM, job)
    if schedule := _schedule(job):
        return _branched_or_better(job, schedule)
    return in_worker(_COMPACT, CompactJob(job, None, 0))


def _branched_or_better(job: Job, schedule: Schedule) -> Iterator[Counter[str]]:
    tree, start = ShotTree(schedule, job.shots, job.seed), 0
    if not schedule.loops and schedule.most_work(shots=1) <= _LITTLE_WORK:
        start = tree.follow_trunk()
    work, width = schedule.most_work(job.shots, start), schedule.likely_width(job.shots)
    if job.circuit.width <= _NARROW or (work <= _LITTLE_WORK and not schedule.loops):
        yield from tree.batches(job.returned)
    elif job.circuit.measures_last and job.circuit.width <= width:
        # There is nothing to share, and Aer uses every core.
        yield from in_worker(_AER, job)
    else:
        is_declined = True
        for batch in in_worker(_COMPACT, CompactJob(job, width, work)):
            is_declined = False
            yield batch
        yield from tree.batches(job.returned) if is_declined else ()


def _schedule(job: Job) -> Schedule | None:
    if job.circuit.bits > _MOST_BITS:
        return None
    states = _COPIES + job.shots.bit_length()
    try:
        schedule = Schedule(job.circuit, (memory_limit() // states // _AMPLITUDE).bit_length() - 1)
    except TooWide:
        return None
    return None if schedule.loops and schedule.width < _WIDE_ENOUGH_FOR_LOOPS else schedule
