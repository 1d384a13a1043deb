"""The trials of a run: the inputs and the seed of each."""

import secrets
import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from random import Random

from qasmproq.diagnostics import Diagnostics, error
from qasmproq.program.inputs import declared_inputs
from qasmproq.program.program import Program
from qasmproq.settings import MAX_TRIALS, SEED_LIMIT, RunSettings
from qasmproq.sweeps.assignments import Assignment, assigned_values, inputs_named
from qasmproq.sweeps.random_values import Draw
from qasmproq.sweeps.values_file import Entry, read_values

_OR_RANDOM = "or --set '*=random' for all that have none"


@dataclass(frozen=True)
class Plan:
    """Each of `trials` is a plain run, with a value for each input.

    `seed` repeats them all, and is None if nothing is left to chance. In a sweep, the command line
    does not show the values.
    """

    trials: list[RunSettings]
    seed: int | None
    is_sweep: bool


def plan_trials(program: Program, run: RunSettings, diagnostics: Diagnostics) -> Plan:
    seed = secrets.randbelow(SEED_LIMIT) if run.seed is None else run.seed
    flags = Assignment.of_flags(run.inputs)
    entries = read_values(run.values_file) if run.values_file else [Entry(None, [])]
    if run.is_shared:
        names = declared_inputs(program)
        flags = [flag for flag in flags if inputs_named(flag.name, names)]
        entries = _narrowed(entries, names)
    points: list[dict[str, str | Draw]] = []
    is_random = False
    for entry in entries:
        values = assigned_values(program, [*entry.assignments, *flags], _OR_RANDOM, entry.span)
        has_draws = any(map(callable, values.values()))
        points += [values] * (run.trials if has_draws else 1)
        is_random |= has_draws
        if len(points) > MAX_TRIALS:
            message = f"this makes more trials than the limit of {MAX_TRIALS:,}"
            raise error(entry.span, message, "split the file, or lower --trials")
    if run.trials > 1 and not (is_random or run.is_shared):
        message = "--trials has no effect, because no input is random"
        diagnostics.warn(None, message, "add --set NAME=random, or --set '*=random'")
    plain = replace(run, trials=1, values_file=None)
    trials = [_trial(plain, values, seed, number) for number, values in enumerate(points)]
    is_sweep = is_random or entries[0].span is not None
    return Plan(trials, seed if is_random or not run.exact else None, is_sweep)


def rerun_flags(trial: RunSettings) -> str:
    """For a POSIX shell."""
    words = [word for pair in trial.inputs.items() for word in ("--set", "=".join(pair))]
    return shlex.join(words if trial.exact else [*words, "--seed", str(trial.seed)])


def _narrowed(entries: list[Entry], names: Collection[str]) -> list[Entry]:
    """The values for these inputs. Entries that have none, or then say the same, make no trial."""
    distinct: dict[frozenset[tuple[str, str]], Entry] = {}
    for entry in entries:
        if own := [each for each in entry.assignments if inputs_named(each.name, names)]:
            values = frozenset((each.name, each.text) for each in own)
            distinct.setdefault(values, Entry(entry.span, own))
    return list(distinct.values()) or [Entry(None, [])]


def _trial(
    run: RunSettings, values: Mapping[str, str | Draw], seed: int, number: int
) -> RunSettings:
    """Each draw has its own stream, so that fixing one input or adding trials moves no other."""
    inputs = {
        name: value if isinstance(value, str) else value(Random(f"{seed} {number} {name}"))
        for name, value in values.items()
    }
    own_seed = Random(f"{seed} {number}").randrange(SEED_LIMIT) if number else seed
    return replace(run, inputs=inputs, seed=own_seed)
