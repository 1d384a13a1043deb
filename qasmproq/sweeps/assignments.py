"""Which of the given values each input takes, where names may have wildcards."""

import glob
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from qasmproq.diagnostics import Diagnostics, ProqError, Span, did_you_mean, error
from qasmproq.program.inputs import Input, declared_inputs
from qasmproq.program.program import Program
from qasmproq.results.formats.figures import listed, shortened
from qasmproq.source.lexicon import identifier
from qasmproq.sweeps.random_values import Draw, drawing, is_random

WILDCARD = "*"


@dataclass(frozen=True)
class Assignment:
    """`span` is its place in a file of values, or None for a `--set`."""

    name: str
    text: str
    span: Span | None = None

    @classmethod
    def of_flags(cls, given: Mapping[str, str]) -> list["Assignment"]:
        return [cls(name, text) for name, text in given.items()]


def assigned_values(
    program: Program, assignments: Sequence[Assignment], way_out: str, entry: Span | None = None
) -> dict[str, str | Draw]:
    """The text of each input's value, or how to draw it. Raises `ProqError` with every fault.

    A whole name wins over a pattern, a longer pattern over a shorter, and else the later one.
    Missing values are reported at the `entry` of a file, if any, with the hint `way_out`.
    """
    inputs, faults = declared_inputs(program), Diagnostics()
    chosen: dict[str, Assignment] = {}
    for assignment in sorted(assignments, key=_precedence):
        with faults.collecting():
            chosen |= dict.fromkeys(_matches(assignment, inputs, program), assignment)
    if missing := [name for name in inputs if name not in chosen]:
        first, *rest = missing
        others = f"; nor {'have' if rest[1:] else 'has'} {listed(rest)}" if rest else ""
        message = f"the input `{first}` has no value{others}"
        faults.error(entry or inputs[first].span, message, f"add --set {first}=VALUE, {way_out}")
    values = {}
    for name in filter(chosen.__contains__, inputs):
        with faults.collecting():
            values[name] = _checked(chosen[name], inputs[name])
    faults.raise_errors()
    return values


def _precedence(assignment: Assignment) -> tuple[bool, int]:
    name = assignment.name
    return (False, len(name.replace(WILDCARD, ""))) if WILDCARD in name else (True, 0)


def _matches(assignment: Assignment, names: Collection[str], program: Program) -> list[str]:
    if found := inputs_named(assignment.name, names):
        return found
    raise _no_such_input(assignment, names, program)


def inputs_named(pattern: str, names: Collection[str]) -> list[str]:
    # The export of a circuit adds `_` to a parameter whose name is taken, as `t` is by the gate.
    for spelling in (pattern, identifier(pattern), f"{pattern}_"):
        if spelling in names and WILDCARD not in pattern:
            return [spelling]
    if "[" in pattern:
        # Qiskit exports the parameter θ[0] as _θ_0_.
        pattern = "_" + re.sub(r"[^\w*]", "_", pattern)
    pattern = WILDCARD.join(map(glob.escape, pattern.split(WILDCARD)))
    return [name for name in names if fnmatchcase(name, pattern)]


def _no_such_input(assignment: Assignment, names: Collection[str], program: Program) -> ProqError:
    name, origin = shortened(assignment.name), "" if assignment.span else "--set: "
    hint = f"its inputs are {listed(names)}" if names else "it has no inputs"
    if WILDCARD in name:
        message = f"{origin}no input of {program.main.name} matches `{name}`"
        return error(assignment.span, message, hint)
    whole = name.partition("[")[0]
    if whole in names:
        hint = f"give the whole of `{whole}` its value"
    else:
        hint = did_you_mean(name, names) or hint
    return error(assignment.span, f"{origin}{program.main.name} has no input `{name}`", hint)


def _checked(assignment: Assignment, target: Input) -> str | Draw:
    try:
        if is_random(assignment.text):
            return drawing(assignment.text, target.type)
        target.value_of(assignment.text)
    except ProqError as fault:
        (cause,) = fault.diagnostics
        flag = f"--set {assignment.name}={shortened(assignment.text)}"
        subject = "this value" if assignment.span else flag
        message = f"{subject} does not fit the input `{target.name}`"
        raise error(assignment.span or target.span, message, cause.hint) from None
    return assignment.text
