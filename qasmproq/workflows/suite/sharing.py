"""Options that are given once for several files, and may name what only some of them have."""

import secrets
from collections.abc import Sequence
from dataclasses import replace

from qasmproq.diagnostics import Diagnostics, did_you_mean
from qasmproq.settings import SEED_LIMIT, RunSettings, Settings
from qasmproq.sweeps.assignments import WILDCARD, Assignment, inputs_named
from qasmproq.sweeps.values_file import read_values
from qasmproq.workflows.suite.contents import Contents


def shared(run: RunSettings, settings: Settings) -> RunSettings:
    """With one seed for all, which also repeats the run of any file alone.

    Raises `ProqError` for what every file would complain of.
    """
    from qasmproq.workflows.run import refuse_other_simulations

    if settings.device:
        refuse_other_simulations(run)
    if run.values_file:
        read_values(run.values_file)
    seed = secrets.randbelow(SEED_LIMIT) if run.seed is None else run.seed
    return replace(run, seed=seed, is_shared=True)


def narrowed(settings: Settings, program: Contents) -> Settings:
    """With only the names of --only and --skip that this program has."""
    only = settings.only and tuple(name for name in settings.only if name in program.tests)
    skip = tuple(name for name in settings.skip if name in program.tests)
    return replace(settings, only=only, skip=skip)


def refuse_unknown_names(
    programs: Sequence[Contents], settings: Settings, run: RunSettings
) -> None:
    """A name that no file has is a slip, unless it may be hidden by an error."""
    if any(program.is_broken for program in programs):
        return
    faults = Diagnostics()
    tests = {name for program in programs for name in program.tests}
    for flag, chosen in (("--only", settings.only or ()), ("--skip", settings.skip)):
        for name in (name for name in chosen if name not in tests):
            message = f"{flag}: no file has an assertion named `{name}`"
            faults.error(None, message, did_you_mean(name, sorted(tests)))
    inputs = sorted({name for program in programs for name in program.inputs})
    entries = read_values(run.values_file) if run.values_file else []
    given = [*Assignment.of_flags(run.inputs), *(a for e in entries for a in e.assignments)]
    for name, span in {each.name: each.span for each in reversed(given)}.items():
        if name != WILDCARD and not inputs_named(name, inputs):
            message = f"{'' if span else '--set: '}no file has an input `{name}`"
            faults.error(span, message, did_you_mean(name, inputs))
    faults.raise_errors()
