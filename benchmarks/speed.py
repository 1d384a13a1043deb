"""Compile time and memory of the whole process, as ratios within this run."""

import random
import tempfile
import time
from pathlib import Path

import numpy as np
import openqasm3

from benchmarks.predicates import DENSE_GOALS, FIXTURES, HEADER, random_basis, write_program
from benchmarks.processes import Usage, compile_bytecode, process
from benchmarks.table import Table

_WIDTH = 50
_ASSERTIONS = 100


def measure(seed: int) -> int:
    compile_bytecode()
    table = Table("what", "over", "ratio", "goal")

    def compare(what: str, over: str, ratio: float, most: float) -> None:
        table.row(what, over, f"{ratio:.2f}", table.goal(f"below {most}", ratio < most))

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        bell = _compile(FIXTURES / "bell.qasm", repeats=5)
        importing = min(process("-c", "import qiskit") for _ in range(5))
        compare("the Bell fixture", "`import qiskit`", bell.seconds / importing.seconds, 1)
        ghz = _compile(write_program(folder, 1000, "ghz(1000)"), repeats=3)
        compare("`ghz(1000)`", "the Bell fixture", ghz.seconds / bell.seconds, 5)
        rng = np.random.default_rng(seed)
        dense = {
            row: _compile(write_program(folder, row[0], random_basis(rng, *row)))
            for row in DENSE_GOALS
        }
        slowest = max(dense, key=dense.__getitem__)
        what = f"the slowest dense row {slowest}"
        compare(what, "the Bell fixture", dense[slowest].seconds / bell.seconds, 10)

        long, longer = (folder / "long.qasm", folder / "longer.qasm")
        long.write_text(_long_program(100_000, seed))
        longer.write_text(_long_program(1_000_000, seed))
        small, large = _compile(long, repeats=3), _compile(longer)
        parsing = _reference_parser_seconds(long)
        compare("100,000 lines", "`openqasm3.parse` on 1,000", small.seconds / parsing, 1)
        compare("1,000,000 lines, time", "100,000 lines", large.seconds / small.seconds, 12)
        compare("1,000,000 lines, memory", "100,000 lines", large.gigabytes / small.gigabytes, 12)
        compare("1,000,000 lines, memory", "1 GB", large.gigabytes, 1)
    return table.missed


def _long_program(length: int, seed: int) -> str:
    """Random gates with random angles, so that few lines repeat, and different assertions."""
    rng = random.Random(seed)
    lines = [*HEADER.splitlines(), f"qubit[{_WIDTH}] q;", f"bit[{_WIDTH}] c;"]
    while len(lines) < length:
        a, b, c = (f"q[{index}]" for index in rng.sample(range(_WIDTH), 3))
        angle = rng.uniform(-3, 3)
        if (len(lines) + 1) % (length // _ASSERTIONS) == 0:
            predicate = rng.choice(["ghz(3)", "w(3)", "|0+1>", f"|000> + {angle:.3f}*|111>"])
            lines.append(f"#pragma proq assert {a}, {b}, {c} in {predicate}")
        else:
            gates = (
                f"h {a};",
                f"cx {a}, {b};",
                f"rz({angle}) {a};",
                f"cp({angle}) {a}, {b}; // turn",
            )
            lines.append(rng.choice(gates))
    return "\n".join(lines) + "\n"


def _reference_parser_seconds(path: Path) -> float:
    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    times = []
    for _ in range(3):
        started = time.perf_counter()
        openqasm3.parse("\n".join(lines[:1000]))
        times.append(time.perf_counter() - started)
    return min(times)


def _compile(path: Path, repeats: int = 1) -> Usage:
    return min(process("-m", "qasmproq", str(path)) for _ in range(repeats))
