"""Giving the first failure of a run its suspects, and saying what they are worth."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from qasmproq.compiler.iterations import NoSuchCheck
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import ProqError, Span
from qasmproq.localisation.edits import Edit
from qasmproq.localisation.effort import Effort, OutOfWork
from qasmproq.localisation.locating import MOST_SUSPECTS, Locator
from qasmproq.localisation.repairs import Baseline, Recheck, Repair, Subject
from qasmproq.localisation.trials import Checks
from qasmproq.localisation.variants import Size
from qasmproq.program.program import Program
from qasmproq.results.findings import Finding, Findings, Suspect

# What is spent unasked: a few seconds.
_CHEAP = 4_000_000
# A search takes at least so many times the work of a run.
RUNS_IN_A_SEARCH = 8
# Where no edit is found, this much more may go into ranking the lines.
_FOR_RANKING = 500_000

_ASK = "Add --locate to search at any cost."


def first_failure(findings: Findings) -> Finding:
    failed = [finding for finding in findings.assertions if finding.verdict == "fail"]
    return next((finding for finding in failed if not finding.is_statistical), failed[0])


def located(
    findings: Findings,
    program: Program,
    sites: Sequence[Site],
    progress: Callable[[str], None],
    at_any_cost: bool,
    other_inputs: Sequence[Mapping[str, str]] = (),
    recheck: Recheck | None = None,
) -> Findings:
    """`program` is as the user wrote it, with the inputs of the first failure bound.

    `other_inputs` are those of the other trials.
    """
    first = first_failure(findings)
    name = first.name.partition(".")[0]
    order = list(dict.fromkeys(site.name for site in sites if site.is_checked))
    effort = search_effort(progress, at_any_cost)

    def baseline() -> Baseline:
        with effort.limited_to(effort.limit / RUNS_IN_A_SEARCH):
            return Baseline(program, Checks.of(sites), name, order, effort, other_inputs, recheck)

    if name not in order:
        sentence = "An `expect` is not traced to a line. Put an `assert` on the state before it."
        result = replace(first, diagnosis=(sentence,))
    else:
        caveats = ["No `expect` was tried again."] * any(site.expectation for site in sites)
        result = diagnosed(first, baseline, caveats)
    assertions = tuple(result if finding is first else finding for finding in findings.assertions)
    return replace(findings, assertions=assertions)


def search_effort(progress: Callable[[str], None], at_any_cost: bool) -> Effort:
    return Effort(progress, math.inf if at_any_cost else _CHEAP)


def diagnosed(finding: Finding, subject: Callable[[], Subject], caveats: Sequence[str]) -> Finding:
    """`caveats` are said of any repair."""
    try:
        return _searched(finding, subject(), caveats)
    except (OutOfWork, ProqError, NoSuchCheck, MemoryError) as obstacle:
        return replace(finding, diagnosis=(_why_not(obstacle),))


def _why_not(obstacle: Exception) -> str:
    if isinstance(obstacle, OutOfWork):
        return f"The faulty line was not looked for, as that would take a while. {_ASK}"
    reason = (
        obstacle.diagnostics[0].message if isinstance(obstacle, ProqError) else "it is too large"
    )
    return (
        f"The faulty line cannot be looked for: {reason}. "
        "Try a smaller instance, or add assertions to narrow the segment."
    )


def _searched(finding: Finding, subject: Subject, caveats: Sequence[str]) -> Finding:
    def suspect(line: Span, fix: str | None = None, probability: float | None = None) -> Suspect:
        return Suspect(subject.program.portable_name(line.file), line.line, fix, probability)

    baseline = subject if isinstance(subject, Baseline) else None
    if baseline and (baseline.score.passes or not baseline.score.failed):
        sentence = "An exact run without noise passes this, so no line is suspected."
        return replace(finding, diagnosis=(sentence,))
    is_mirrored, locator = baseline and baseline.passes_mirrored(), Locator(subject)
    repairs = _worth_showing(locator.search())
    repairs, over_trials = _over_trials(repairs, baseline) if baseline else (repairs, [])
    suspects = [
        suspect(r.edit.line, r.edit.fix, None if r.edit.fix is None else r.probability)
        for r in repairs
    ]
    sentences = [*_worth_of(repairs, subject.outcome), *caveats, *over_trials] if repairs else []
    if is_mirrored:
        is_likelier = not repairs or repairs[0].edit.is_insertion
        suspects.insert(
            0 if is_likelier else MOST_SUSPECTS - 1, Suspect(finding.file, finding.line)
        )
        culprit = "is the likelier culprit" if is_likelier else "may be at fault instead"
        sentence = f"The predicate {culprit}: the state passes with its qubits in reverse order."
        sentences.insert(0 if is_likelier else len(sentences), sentence)
    elif not repairs:
        effort = subject.effort
        with (
            effort.limited_to(max(effort.limit, effort.spent) + _FOR_RANKING),
            suppress(OutOfWork, ProqError),
        ):
            suspects = [suspect(line) for line in locator.promising_lines()]
        if locator.is_complete:
            sentences.append(
                "No single edit repairs it. Several lines may be wrong, or the predicate."
            )
        if suspects:
            sentences.append("The lines are ranked by how much a change there could help.")
    if not locator.is_complete:
        sentences.append(f"Not every edit was tried. {_ASK}")
    return replace(finding, suspects=tuple(suspects[:MOST_SUSPECTS]), diagnosis=tuple(sentences))


def _worth_showing(repairs: list[Repair]) -> list[Repair]:
    """A slip can nearly always be undone by a gate put after it, which is no news."""
    if not repairs:
        return []
    best = repairs[0]
    shown = [repair for repair in repairs if repair.rank[:3] == best.rank[:3]]
    # To take out a stray gate can exercise less too, so the simplest such edit is not hidden.
    weaker = [
        repair
        for repair in repairs
        if repair.rank[:2] == best.rank[:2] and repair not in shown
        if repair.edit.size <= min(best.edit.size, Size.REWRITE)
    ]
    simplest = sorted(weaker, key=lambda repair: (repair.edit.size, repair.edit.doubt))[:1]
    changes = [repair for repair in shown if not repair.edit.is_insertion]
    insertions = [repair for repair in shown if repair.edit.is_insertion]
    if changes:
        familiar = (repair for repair in insertions if repair.edit.is_familiar)
        insertions = [r for r in familiar if not any(_undoes(r.edit, c.edit) for c in changes)][:1]
    others = [*insertions[:3], *simplest]
    return [*changes[: MOST_SUSPECTS - len(others)], *others]


def _undoes(insertion: Edit, change: Edit) -> bool:
    """Whether it repeats, but for its angle, the gate on the next or the last line."""
    new, old = (re.sub(r"\(.*?\)|\s", "", text) for text in (insertion.text, change.line.text))
    return abs(insertion.span.line - change.span.line) == 1 and new in old


def _over_trials(repairs: list[Repair], baseline: Baseline) -> tuple[list[Repair], list[str]]:
    """Those that hold at the other trials' inputs too, or else all of them with a caveat."""
    count = len(baseline.other_inputs)
    if not count:
        return repairs, []
    others = f"the other {count:,} trials" if count > 1 else "the other trial"
    holding, effort = [], baseline.effort
    with effort.limited_to(effort.spent + effort.limit):
        try:
            for repair in repairs:
                if not repair.is_particular and baseline.holds_elsewhere(repair, count):
                    holding.append(repair)
        except OutOfWork:
            if not holding:
                return repairs, [
                    f"That is for this trial, and not tried in all of {others}. {_ASK}"
                ]
    if holding:
        return holding, [f"That holds in {others} too."]
    return repairs, [f"That is for this trial only: no edit shown holds in all of {others}."]


def _worth_of(repairs: list[Repair], outcome: str) -> Iterator[str]:
    best = repairs[0]
    equals = sum(repair.merit == best.merit for repair in repairs)
    if equals > 1:
        these = "These" if equals == len(repairs) else "The first"
        yield f"{these} {equals} lines are equally good."
    yield from dict.fromkeys(repair.edit.remark for repair in repairs if repair.edit.remark)
    which = "this edit" if len(repairs) == 1 else "any one of these edits"
    if not best.failing:
        yield f"With {which}, {outcome}."
    else:
        subject = "this edit" if len(repairs) == 1 else "the first edit"
        yield f"With {subject} it passes, but `{best.failing[0]}` does not."
    if best.loss.alters_inputs:
        yield "But that changes which inputs the program tries, and so may only hide the fault."
    elif best.loss.gates or (best.loss.results and not best.edit.text):
        yield "But the runs then exercise less of the program, so that may only hide the fault."
    elif (last := repairs[-1]).loss.total > best.loss.total:
        line = last.edit.span.line
        yield f"The edit of line {line} exercises less of the program, and may only hide the fault."
