"""The runs that a document holds, and when their shots may be added up."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from qasmproq.results.readers.context import ReadContext
from qasmproq.results.readers.readout import has_inputs
from qasmproq.results.shots import Shot

_REPORT_APART = "save each in a file of its own, and report on one at a time"


@dataclass(frozen=True)
class Run:
    """One circuit's shots at one setting of its inputs: a pub, an experiment or an executable.

    The other fields are what the document says of it. `source` is the program that it quotes, and
    `inputs` spells the values that it ran with.
    """

    count: Callable[[ReadContext], Counter[Shot]]
    registers: Collection[str] = ()
    source: str = ""
    inputs: str | None = None


def added_up(runs: Sequence[Run], context: ReadContext) -> Counter[Shot]:
    """Runs of one file. A sum over different circuits could hide a failure in one of them."""
    if len(runs) > 1:
        context.charge_outcomes(len(runs))  # Even an empty run takes time.
        if context.manifest.method == "slices" and not all(run.source for run in runs):
            message = (
                f"it holds the results of {len(runs)} circuits, and does not say whose is which"
            )
            hint = "save one file for each slice, or an object by slice name"
            raise context.error(message, hint)
        if len({run.source for run in runs if run.source}) > 1:
            message = "it holds the results of different programs, which should not be added up"
            raise context.error(message, _REPORT_APART)
        if len({run.inputs for run in runs} - {None}) > 1:
            message = "its runs have different parameter values, and should not be added up"
            raise context.error(message, _REPORT_APART)
    counts: Counter[Shot] = Counter()
    for run in runs:
        counts.update(run.count(context))
    return counts


def warn_if_unlike(origins: Sequence[tuple[ReadContext, str | None]]) -> None:
    """For each run that was added up for one program, where it was read and its `inputs`."""
    inputs = {values for _, values in origins}
    if len(origins) < 2 or (len(inputs) == 1 and None not in inputs):
        return
    context = origins[-1][0]
    # The files of a zip share their `work`.
    share_a_file = len({id(other.work) for other, _ in origins}) < len(origins)
    if has_inputs(context.program):
        message = f"{len(origins)} runs are added up, though their parameter values may differ"
        context.warn(message, f"if they do, a failure at one value can be hidden: {_REPORT_APART}")
    elif share_a_file and context.manifest.device:
        message = f"{len(origins)} runs are added up as runs of the same circuit"
        context.warn(message, "if one is the control, save it apart and give it to `--control`")
