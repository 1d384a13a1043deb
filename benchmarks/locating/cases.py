"""Mutants that the oracle finds to fail their one final assertion."""

import random
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks import slips
from benchmarks.algorithms import Algorithm, debugged
from benchmarks.locating.claims import BASIS_FILE, Claim, claim, whole_state
from benchmarks.locating.oracle import MAIN, InvalidProgram, Outcome, simulate
from benchmarks.mutants import CHANGED

FORMS: dict[str, Callable[[Algorithm, Outcome], Claim]] = {
    "whole state": lambda _, right: whole_state(right),
    "symmetry or subset": lambda algorithm, right: claim(algorithm.partly, right),
}

# An algorithm has no more slips of a kind once so many draws in a row give no new one that fails.
_PATIENCE = 30


@dataclass(frozen=True)
class Subject:
    """An algorithm with its assertion."""

    name: str
    files: Mapping[str, str]
    claim: Claim

    def write(self, folder: Path, files: Mapping[str, str]) -> Path:
        for name, text in files.items():
            (folder / name).write_text(text)
        np.save(folder / BASIS_FILE, self.claim.basis.T.squeeze())
        return folder / MAIN


@dataclass(frozen=True)
class Case:
    subject: Subject
    kind: str
    file: str
    slip: slips.Slip

    @property
    def files(self) -> dict[str, str]:
        return {**self.subject.files, self.file: self.slip.text}


def subjects(form: str, seed: int) -> Iterator[Subject]:
    for name, algorithm in debugged(seed).items():
        files = {MAIN: algorithm.text, **algorithm.includes}
        asserted = FORMS[form](algorithm, simulate(files))
        yield Subject(name, files | {MAIN: f"{algorithm.text}{asserted.text}\n"}, asserted)


def cases(among: list[Subject], kind: str, count: int, rng: random.Random) -> list[Case]:
    """The algorithms take turns, as long as they have slips of this kind."""
    streams = [_failing(subject, kind, rng) for subject in rng.sample(among, len(among))]
    drawn = []
    while streams and len(drawn) < count:
        stream = streams.pop(0)
        if case := next(stream, None):
            drawn.append(case)
            streams.append(stream)
    return drawn


def _failing(subject: Subject, kind: str, rng: random.Random) -> Iterator[Case]:
    texts = subject.files
    places = [(file, index) for file in texts for index in slips.places(kind, texts[file])]
    seen, wasted = set(), 0
    while places and wasted < _PATIENCE:
        file, index = rng.choice(places)
        slip, wasted = slips.draw(kind, texts[file], index, rng), wasted + 1
        if slip is None or slip.text in seen:
            continue
        seen.add(slip.text)
        case = Case(subject, kind, file, slip)
        try:
            failure = subject.claim.failure(simulate(case.files))
        except InvalidProgram:
            continue
        if failure > 1 - CHANGED:
            wasted = 0
            yield case
