"""Compiling for snapshots of IBM's devices: gates added, verdicts under noise, and compile time."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.device.compile_time import against_transpiling
from benchmarks.device.gate_counts import against_routing, along_paths
from benchmarks.device.loading import Snapshot
from benchmarks.device.programs import programs
from benchmarks.device.verdicts import measure_verdicts

DEVICES = ("torino", "marrakesh", "brisbane")
# One of each kind of predicate, the largest.
_TIMED = ("Shor, 4 assertions", "Steane code", "w(6)", "weight(6, 3)", "dense 5")


def measure(seed: int) -> int:
    rng = np.random.default_rng(seed)
    texts = programs(rng)
    with tempfile.TemporaryDirectory() as folder:
        snapshots = [Snapshot(name, Path(folder)) for name in DEVICES]
        largest = max(snapshots, key=lambda snapshot: snapshot.backend.num_qubits)
        missed = against_routing(texts, snapshots, seed)
        print()
        missed += along_paths(snapshots, rng)
        print()
        missed += measure_verdicts(texts, snapshots, rng)
        print()
        return missed + against_transpiling({name: texts[name] for name in _TIMED}, largest)
