"""Two-qubit gates for conditions on integers, compiled from their text with the default options."""

import time

import qasmproq
from benchmarks.table import Table

# Each condition, the bits of a register, and the goal for each bit.
CASES = (
    ("a == 6", 32, 0),
    ("s == a + b", 32, 64),
    ("s == a + b", 256, 64),
    ("s + 2**n * carry == a + b", 32, 64),
    ("s == a - b", 32, 64),
    ("s == (a + b) % 2**n", 32, 64),
    ("s == a + 12345", 32, 64),
    ("s == a + b + c", 32, None),
    ("a < 3141592653", 32, 16),
    ("a < b", 32, 24),
    ("a < b", 256, 24),
    ("a != b", 32, None),
    ("a + b < s", 32, None),
    ("a + b < c + s", 20, None),
    ("(a + b) % 2**n < s", 32, None),
    ("s == (a + b) % 4294967291", 32, None),
    ("popcount(a) == popcount(b)", 32, None),
    ("popcount(a) <= 10", 32, None),
    ("popcount(a) <= 2", 1000, None),
    ("popcount(a) > n / 2", 1000, None),
    ("(a + b) % 4001 != s", 12, None),
    ("a < 221 && b == 0", 8, 16),
    ("b[0:3] == 7 ** a % 15", 8, None),
    ("s == a * b", 4, None),
)


def measure(seed: int) -> int:
    table = Table("condition", "n", "two-qubit gates", "goal", "measurements", "CPU seconds")
    for condition, bits, goal_per_bit in CASES:
        registers = "".join(f"qubit[n] {name};\n" for name in "abcs")
        source = (
            f'OPENQASM 3.0;\ninclude "stdgates.inc";\nconst int n = {bits};\n{registers}'
            f"qubit carry;\n#pragma proq assert {condition}\n"
        )
        start = time.process_time()
        cost = qasmproq.compile(source).assertions[0].cost
        seconds = time.process_time() - start
        gates = cost.two_qubit_gates
        goal = None if goal_per_bit is None else goal_per_bit * bits
        cell = None if goal is None else table.goal(goal, gates <= goal)
        table.row(f"`{condition}`", bits, gates, cell, cost.measurements, f"{seconds:.1f}")
    return table.missed
