"""Time and memory of the whole process, as ratios within this run."""

import random
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openqasm3

from benchmarks.predicates import DENSE_GOALS, FIXTURES, HEADER, random_basis, write_program
from benchmarks.processes import Usage, compile_bytecode, process
from benchmarks.table import Table

_WIDTH = 50
_ASSERTIONS = 100
_WIDEST_DENSE_ROW = 10

# Each with its width, then the same at a tenth of the size.
_GROWING = (
    ((10_000, "ghz(10000)"), (1000, "ghz(1000)")),
    ((3000, "w(3000)"), (300, "w(300)")),
    ((10_000, "weight(10000, 5000)"), (1000, "weight(1000, 500)")),
)
_TOO_LARGE = {
    "dicke(30, 15) or w(30)": 30,
    "dicke(2000, 1000)": 2000,
    "weight(11, 5) or |+r>^5 * |0>": 11,
    "|+>^20 + w(20)": 20,
    "dicke(22, 11) + |+r>^11": 22,
}
_REFUSED = 2

_ENTANGLING = """qubit[18] q;
bit[18] c;
h q;
#pragma proq assert start: q[0:1] in |++>
for int layer in [1:6] {
  for int i in [0:8] { cz q[i], q[9 + (i + layer) % 9]; }
  rx(0.7) q;
  rz(0.3 * layer) q;
}
c = measure q;
"""


class _Row(NamedTuple):
    what: str
    over: str
    ratio: float
    most: float


def measure(seed: int) -> int:
    compile_bytecode()
    table = Table("what", "over", "ratio", "goal")
    with tempfile.TemporaryDirectory() as name:
        for rows in (_predicates, _growth, _long_programs, _shots, _inference):
            for what, over, ratio, most in rows(Path(name), seed):
                table.row(what, over, f"{ratio:.2f}", table.goal(f"below {most}", ratio < most))
    return table.missed


def _predicates(folder: Path, seed: int) -> Iterator[_Row]:
    bell = _usage(FIXTURES / "bell.qasm", repeats=5).seconds
    importing = min(process("-c", "import qiskit") for _ in range(5))
    yield _Row("the Bell fixture", "`import qiskit`", bell / importing.seconds, 1)
    ghz = _usage(write_program(folder, 1000, "ghz(1000)"), repeats=3)
    yield _Row("`ghz(1000)`", "the Bell fixture", ghz.seconds / bell, 5)

    rng = np.random.default_rng(seed)
    dense, row = max(
        (_usage(write_program(folder, row[0], random_basis(rng, *row))), row)
        for row in DENSE_GOALS
        if row[0] <= _WIDEST_DENSE_ROW
    )
    what = f"the slowest dense row to {_WIDEST_DENSE_ROW} qubits, {row}"
    yield _Row(what, "the Bell fixture", dense.seconds / bell, 15)

    refusal, predicate = max(
        (_usage(write_program(folder, width, predicate), repeats=2, status=_REFUSED), predicate)
        for predicate, width in _TOO_LARGE.items()
    )
    what = f"the slowest of {len(_TOO_LARGE)} refusals, `{predicate}`"
    yield _Row(what, "the Bell fixture", refusal.seconds / bell, 4)


def _growth(folder: Path, seed: int) -> Iterator[_Row]:
    for wide, narrow in _GROWING:
        large, small = (_usage(write_program(folder, *each), repeats=2) for each in (wide, narrow))
        yield _Row(f"`{wide[1]}`", f"`{narrow[1]}`", large.seconds / small.seconds, 12)


def _long_programs(folder: Path, seed: int) -> Iterator[_Row]:
    long, longer = (folder / "long.qasm", folder / "longer.qasm")
    long.write_text(_long_program(100_000, seed))
    longer.write_text(_long_program(1_000_000, seed))
    small, large = _usage(long, repeats=3), _usage(longer)
    parsing = _reference_parser_seconds(long)
    yield _Row("100,000 lines", "`openqasm3.parse` on 1,000", small.seconds / parsing, 1)
    yield _Row("1,000,000 lines, time", "100,000 lines", large.seconds / small.seconds, 12)
    yield _Row("1,000,000 lines, memory", "100,000 lines", large.gigabytes / small.gigabytes, 12)
    yield _Row("1,000,000 lines, memory", "1 GB", large.gigabytes, 1)


def _shots(folder: Path, seed: int) -> Iterator[_Row]:
    checked, plain = folder / "checked.qasm", folder / "plain.qasm"
    checked.write_text(HEADER + _ENTANGLING)
    plain.write_text(HEADER + _ENTANGLING.replace("#pragma", "//"))
    run = "run", "--shots=1000", f"--seed={seed}"
    ratio = _usage(*run, checked, repeats=3).seconds / _usage(*run, plain, repeats=3).seconds
    yield _Row("`run`, 1,000 shots on 18 qubits", "the same without its assertion", ratio, 2)


def _inference(folder: Path, seed: int) -> Iterator[_Row]:
    path, rng = folder / "bare.qasm", random.Random(seed)
    rotations, flips = ("h {0}", "cx {0}, {1}", "rz({3}) {0}", "ry({3}) {0}"), ("x {0}", "t {0}")
    kinds = {
        "random": (rotations, [range(13)]),
        "in two groups": (rotations, [range(6), range(6, 13)]),
        "reversible": ((*flips, "cx {0}, {1}", "ccx {0}, {1}, {2}"), [range(13)]),
    }
    for kind, (gates, groups) in kinds.items():
        lines = ["qubit[13] q", "bit[13] c", "h q[0:3]"]
        for _ in range(3000):
            qubits = (f"q[{index}]" for index in rng.sample(rng.choice(groups), 3))
            lines.append(rng.choice(gates).format(*qubits, rng.uniform(-3, 3)))
        path.write_text(HEADER + "".join(f"{line};\n" for line in [*lines, "c = measure q"]))
        inferring = _usage("infer", path, "-o", folder / "inferred.qasm", repeats=2)
        ratio = inferring.seconds / _usage("run", "--exact", path, repeats=3).seconds
        yield _Row(f"`infer`, 13 qubits and 3,000 gates, {kind}", "`run --exact`", ratio, 5)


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


def _usage(*arguments: str | Path, repeats: int = 1, status: int = 0) -> Usage:
    command = "-m", "qasmproq", *map(str, arguments)
    return min(process(*command, status=status) for _ in range(repeats))
