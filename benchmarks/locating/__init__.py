"""How well `run` names the faulty line and mends it, and what that costs."""

from benchmarks.locating import accuracy, cost


def measure(seed: int) -> int:
    missed = accuracy.measure(seed)
    print()
    return missed + cost.measure(seed)
