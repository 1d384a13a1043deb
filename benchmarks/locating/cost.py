"""The CPU time and memory of locating, as ratios of whole processes within this run."""

import random
import tempfile
from pathlib import Path

import numpy as np
from qiskit import qasm3

import qasmproq
from benchmarks import slips
from benchmarks.algorithms import orbital_rotations
from benchmarks.mutants import CHANGED
from benchmarks.processes import Usage, compile_bytecode, process
from benchmarks.table import Table

WIDTH = 12
GATES = 300

_STATE_GIGABYTES = 16 * 2**WIDTH / 1e9
_KINDS = ("wrong angle", "wrong operand", "missing gate")


def measure(seed: int) -> int:
    compile_bytecode()
    table = Table(
        "asserted",
        "slip",
        f"{GATES} gates, over `--no-locate`",
        "ten times the gates",
        "states kept for each added gate",
    )
    rng = random.Random(seed)
    for form in ("whole state", "symmetry"):
        for kind in _KINDS:
            # Both lengths have the slip at the same share of the way.
            where = rng.random()
            short, long = (_mutant(form, kind, n, where, rng) for n in (GATES, 10 * GATES))
            plain, located = _run(short, "--no-locate", 2), _run(short, "--locate", 2)
            longer = _run(long, "--locate", 1)
            slowdown = located.cpu_seconds / plain.cpu_seconds
            growth = longer.cpu_seconds / located.cpu_seconds
            kept = (longer.gigabytes - located.gigabytes) / _STATE_GIGABYTES / (9 * GATES)
            table.row(
                form,
                kind,
                table.goal(f"{slowdown:.1f}", slowdown <= 5),
                table.goal(f"{growth:.1f}", growth <= 15),
                table.goal(f"{kept:.2f}", kept < 0.5),
            )
    return table.missed


def _mutant(form: str, kind: str, gates: int, where: float, rng: random.Random) -> str:
    """Both assertions are cheap to compile, so that no time spent on a check hides locating's."""
    length = gates // 2 if form == "whole state" else gates
    rotations = orbital_rotations(WIDTH, length, np.random.default_rng(rng.getrandbits(32)))
    if form == "whole state":
        circuit, predicate = rotations.compose(rotations.inverse()), f"|0>^{WIDTH}"
    else:
        circuit, predicate = rotations, f"weight({WIDTH}, {WIDTH // 2})"
    text = f"{qasm3.dumps(circuit)}#pragma proq assert q in {predicate}\n"
    places = slips.places(kind, text)
    start = int(where * len(places))
    for index in places[start:] + places[:start][::-1]:
        if slip := slips.draw(kind, text, index, rng):
            try:
                (finding,) = qasmproq.run(slip.text, exact=True, locate=False).assertions
            except qasmproq.ProqError:
                continue
            if finding.probability > 1 - CHANGED:
                return slip.text
    raise RuntimeError(f"no {kind} fails")


def _run(text: str, flag: str, repeats: int) -> Usage:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rotations.qasm"
        path.write_text(text)
        command = ("-m", "qasmproq", "run", str(path), "--exact", flag)
        usages = [process(*command, status=1) for _ in range(repeats)]
    return min(usages, key=lambda usage: usage.cpu_seconds)
