"""How often `report` is right about right and wrong programs on a noisy device."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

import qasmproq
from benchmarks.device.loading import Snapshot
from benchmarks.device.noisy_simulator import NoisyCircuit
from benchmarks.device.programs import SLIGHT_BUG, bugs
from benchmarks.table import Table

SHOTS = 2000
# Runs of each right program, and of each bug, at each level of noise.
RIGHT_RUNS, BUG_RUNS = 100, 10
EDITS, STRAYS = 3, 1
# Times the calibrated noise. The runs at the last have a control.
CALIBRATED, WORSE, CONTROLLED = 1, 1.5, 2.5


class Experiment:
    """A program compiled for a device, with its control."""

    def __init__(self, text: str, snapshot: Snapshot) -> None:
        self.compiled = qasmproq.compile(text, device=snapshot.path, control=True)
        self.registers = [f"proq_{assertion.name}" for assertion in self.compiled.assertions]
        self.outcomes, self.control_outcomes = (
            cache(NoisyCircuit(snapshot.load(qasm), snapshot.backend, self.registers).outcomes)
            for qasm in (self.compiled.qasm, self.compiled.control)
        )

    def report(self, scale: float, rng: np.random.Generator) -> qasmproq.Report:
        control = self.control_outcomes(scale).counts(SHOTS, rng) if scale == CONTROLLED else None
        counts = self.outcomes(scale).counts(SHOTS, rng)
        return qasmproq.report(self.compiled, counts, control=control)

    def verdicts(self, scale: float, runs: int, rng: np.random.Generator) -> Counter[str]:
        return Counter(self.report(scale, rng).verdict for _ in range(runs))


def measure_verdicts(
    programs: Mapping[str, str], snapshots: Sequence[Snapshot], rng: np.random.Generator
) -> int:
    table = Table(
        "program",
        "device",
        "false alarms of each check",
        "predicted",
        "right: `pass`",
        f"right: `fail` at {CALIBRATED}, {WORSE} and {CONTROLLED}×",
        "bugs: `fail`",
        f"bugs: `fail` at {CONTROLLED}×",
    )
    totals: dict[tuple[str, float], Counter[str]] = defaultdict(Counter)
    for name, text in programs.items():
        for snapshot in snapshots:
            right = Experiment(text, snapshot)
            seen = _trials(right, text, snapshot, rng)
            true = (right.outcomes(CALIBRATED).failure_rate(name) for name in right.registers)
            predicted = (finding.predicted for finding in right.report(CALIBRATED, rng).assertions)
            table.row(
                name,
                snapshot.name,
                *(", ".join(f"{rate:.1%}" for rate in rates) for rates in (true, predicted)),
                f"{_share(seen['right', CALIBRATED], 'pass'):.0%}",
                ", ".join(
                    f"{_share(seen['right', scale], 'fail'):.0%}"
                    for scale in (CALIBRATED, WORSE, CONTROLLED)
                ),
                *(f"{_share(seen['bug', s], 'fail'):.0%}" for s in (CALIBRATED, CONTROLLED)),
            )
            for key, verdicts in seen.items():
                totals[key] += verdicts
    print()
    return _summary(totals)


def _trials(
    right: Experiment, text: str, snapshot: Snapshot, rng: np.random.Generator
) -> dict[tuple[str, float], Counter[str]]:
    seen: dict[tuple[str, float], Counter[str]] = defaultdict(Counter)
    for scale in (CALIBRATED, WORSE, CONTROLLED):
        seen["right", scale] = right.verdicts(scale, RIGHT_RUNS, rng)
    for bug in bugs(text, EDITS, STRAYS, rng):
        wrong = Experiment(bug.text, snapshot)
        for scale in (CALIBRATED, CONTROLLED):
            verdicts = wrong.verdicts(scale, BUG_RUNS, rng)
            seen["bug", scale] += verdicts
            if bug.failure_rate <= SLIGHT_BUG + 1e-9:
                seen["slight", scale] += verdicts
    return seen


def _summary(totals: Mapping[tuple[str, float], Counter[str]]) -> int:
    table = Table("programs", "noise", "called", "share", "of runs", "goal")
    kinds = {"right": "right", "bug": "with a bug", "slight": f"those of up to {SLIGHT_BUG:.0%}"}

    def row(kind: str, scale: float, verdict: str, least: float = 0, most: float = 1) -> None:
        runs = totals[kind, scale]
        share = _share(runs, verdict)
        bound = f"at least {least:.0%}" if least else f"at most {most:.0%}" if most < 1 else None
        noise = f"{scale}×, with a control" if scale == CONTROLLED else f"{scale}×"
        goal = bound and table.goal(bound, least <= share <= most)
        table.row(kinds[kind], noise, f"`{verdict}`", f"{share:.1%}", f"{runs.total():,}", goal)

    for scale in (CALIBRATED, WORSE, CONTROLLED):
        row("right", scale, "fail", most=0.01)
    row("right", CALIBRATED, "pass", least=0.9)
    for scale, least in ((CALIBRATED, 0.9), (CONTROLLED, 0.75)):
        row("bug", scale, "fail", least=least)
        row("slight", scale, "fail")
    return table.missed


def _share(verdicts: Counter[str], verdict: str) -> float:
    return verdicts[verdict] / max(verdicts.total(), 1)
