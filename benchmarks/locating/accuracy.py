"""Where the true line ranks among the suspects, and whether the fixes work."""

import functools
import random
import statistics
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import qasmproq
from benchmarks.locating.cases import FORMS, Case, cases, subjects
from benchmarks.locating.oracle import InvalidProgram, by_qiskit, simulate
from benchmarks.mutants import count_lines
from benchmarks.slips import KINDS
from benchmarks.table import Table
from qasmproq.compiler import checks
from qasmproq.results.findings import Finding, Suspect

MUTANTS_PER_KIND = 16

# An exact run passes an assertion that fails less often than this.
_PASSED = 1e-9
_WHOLE, _PARTIAL = FORMS
# How many suspects may be read before the true line.
_LOOKED_AT = {_WHOLE: 3, _PARTIAL: 5}


@dataclass(frozen=True)
class Trial:
    """`mended` says for each suspect whether the program passes with its fix, if it has one."""

    form: str
    case: Case
    finding: Finding
    mended: tuple[bool | None, ...]

    def is_among(self, count: int) -> bool:
        return any(
            Path(suspect.file).name == self.case.file and suspect.line in self.case.slip.true_lines
            for suspect in self.finding.suspects[:count]
        )

    @property
    def is_found(self) -> bool:
        return self.is_among(_LOOKED_AT[self.form])

    @property
    def is_mended(self) -> bool:
        return self.mended[:1] == (True,)


def measure(seed: int) -> int:
    by_form = {form: list(trials(form, seed, MUTANTS_PER_KIND)) for form in FORMS}
    everything = [trial for group in by_form.values() for trial in group]
    missed = _print_goals(by_form)
    _print_shares(everything, "slip", lambda trial: trial.case.kind)
    _print_shares(everything, "algorithm", lambda trial: trial.case.subject.name)
    print("\nMissed:")
    for trial in everything:
        if not trial.is_found or False in trial.mended:
            print(f"- {describe(trial)}")
    return missed


def trials(form: str, seed: int, per_kind: int) -> Iterator[Trial]:
    among, rng = list(subjects(form, seed)), random.Random(f"{seed} {form}")
    # A mutant has the assertion of its original, so its check is built once.
    with patch.object(checks, "build_check", functools.cache(checks.build_check)):
        for kind in KINDS:
            yield from (attempt(form, case) for case in cases(among, kind, per_kind, rng))


def attempt(form: str, case: Case) -> Trial:
    with tempfile.TemporaryDirectory() as folder:
        path = case.subject.write(Path(folder), case.files)
        (finding,) = qasmproq.run(path, exact=True, locate=True).assertions
    if finding.verdict != "fail":
        raise RuntimeError(f"{case.subject.name} does not fail with {case.slip.change}")
    return Trial(form, case, finding, tuple(mends(case, s) for s in finding.suspects))


def mends(case: Case, suspect: Suspect) -> bool | None:
    if suspect.fix is None:
        return None
    name = Path(suspect.file).name
    lines = case.files[name].split("\n")
    lines[suspect.line - 1] = suspect.fix
    fixed = case.files | {name: "\n".join(lines)}
    try:
        return bool(case.subject.claim.failure(by_qiskit(fixed) or simulate(fixed)) < _PASSED)
    except InvalidProgram:
        return False


def describe(trial: Trial) -> str:
    case = trial.case
    suspects = ", ".join(
        f"{Path(suspect.file).name}:{suspect.line}"
        + {None: "", True: " (mends it)", False: " (wrong fix)"}[mended]
        for suspect, mended in zip(trial.finding.suspects[:5], trial.mended, strict=False)
    )
    place = f"{case.file}:{min(case.slip.true_lines)}"
    return f"{trial.form}, {case.subject.name}, {place}: {case.slip.change}. Suspects: {suspects}"


def _print_goals(by_form: dict[str, list[Trial]]) -> int:
    table = Table("figure", *by_form, "goal")

    def share(figure: str, holds: Callable[[Trial], bool], held: str = "", least: int = 0) -> None:
        cells = [
            table.goal(
                f"{_share(group, holds):.1%}", form != held or _share(group, holds) >= least / 100
            )
            for form, group in by_form.items()
        ]
        table.row(figure, *cells, f"{least}%, {held}" if held else None)

    def median(figure: str, count: Callable[[Finding], int], most: int | None = None) -> None:
        medians = [statistics.median(count(t.finding) for t in g) for g in by_form.values()]
        cells = [table.goal(f"{value:g}", most is None or value <= most) for value in medians]
        table.row(figure, *cells, most and f"at most {most}")

    table.row("mutants", *map(len, by_form.values()), None)
    share("the true line is first", lambda trial: trial.is_among(1))
    share("among the first three", lambda trial: trial.is_among(3), _WHOLE, 90)
    share("among the first five", lambda trial: trial.is_among(5), _PARTIAL, 80)
    share("the first fix makes it pass", lambda trial: trial.is_mended, _WHOLE, 90)
    verdicts = [[m for t in g for m in t.mended if m is not None] for g in by_form.values()]
    cells = [table.goal(f"{v.count(False)} of {len(v)}", all(v)) for v in verdicts]
    table.row("fixes shown that do not", *cells, 0)
    median("median lines in the segment", lambda finding: count_lines(finding.segment))
    median("that can affect the qubits", lambda finding: count_lines(finding.light_cone))
    median("median suspects", lambda finding: len(finding.suspects), 2)
    return table.missed


def _print_shares(everything: list[Trial], heading: str, key: Callable[[Trial], str]) -> None:
    print()
    table = Table(heading, "whole: first three", "fixed", "partial: first five", "fixed")
    for name in sorted(set(map(key, everything))):
        groups = [[t for t in everything if (key(t), t.form) == (name, form)] for form in FORMS]
        cells = [
            f"{sum(verdicts)} / {len(group)}"
            for group in groups
            for verdicts in ([t.is_found for t in group], [t.is_mended for t in group])
        ]
        table.row(name, *cells)


def _share(group: Sequence[Trial], holds: Callable[[Trial], bool]) -> float:
    return sum(map(holds, group)) / len(group)
