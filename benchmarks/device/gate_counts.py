"""The two-qubit gates that checks add on a device."""

from collections.abc import Mapping, Sequence

import numpy as np
from qiskit import transpile

import qasmproq
from benchmarks.device.loading import Snapshot, load, two_qubit_gates
from benchmarks.device.programs import ghz, state, written
from benchmarks.predicates import random_basis
from benchmarks.table import Table


def against_routing(programs: Mapping[str, str], snapshots: Sequence[Snapshot], seed: int) -> int:
    table = Table("program", *(snapshot.name for snapshot in snapshots))
    pairs = []
    for name, text in programs.items():
        row = [added_gates(text, snapshot, seed) for snapshot in snapshots]
        table.row(name, *(f"{ours} / {routed}" for ours, routed in row))
        pairs += row
    print()
    table = Table("two-qubit gates added, over routing", "measured", "goal")
    ours, routed = np.sum(pairs, axis=0)
    in_all = f"{ours / routed:.2f} ({ours:,} / {routed:,})"
    table.row("in all", in_all, table.goal("at most 0.8", ours <= 0.8 * routed))
    above = sum(ours > routed for ours, routed in pairs)
    table.row("cases above 1", f"{above} of {len(pairs)}", table.goal("none", not above))
    return table.missed


def along_paths(snapshots: Sequence[Snapshot], rng: np.random.Generator) -> int:
    """Each program is a chain of `cx`, so it lies on a path."""
    table = Table("check on a path", *(snapshot.name for snapshot in snapshots), "goal")
    cases = {f"ghz({width})": (width, f"ghz({width})", 2 * (width - 1)) for width in (8, 20, 50)}
    cases["a random state on 6 qubits"] = 6, state(random_basis(rng, 6, 1)[:, 0]), 70
    for name, (width, predicate, most) in cases.items():
        text = written(width, [*ghz(width), f"assert q in {predicate}"])
        added = [_on_device(text, snapshot) - (width - 1) for snapshot in snapshots]
        table.row(name, *added, table.goal(most, max(added) <= most))
    return table.missed


def added_gates(text: str, snapshot: Snapshot, seed: int) -> tuple[int, int]:
    """With `--device`, and with Qiskit's routing after compiling without it."""

    def routed(qasm: str) -> int:
        circuit = transpile(
            load(qasm), snapshot.backend, optimization_level=3, seed_transpiler=seed
        )
        return two_qubit_gates(circuit)

    alone = routed(text)
    checked = qasmproq.compile(text, target="qiskit", barriers=True).qasm
    return _on_device(text, snapshot) - alone, routed(checked) - alone


def _on_device(text: str, snapshot: Snapshot) -> int:
    return two_qubit_gates(snapshot.load(qasmproq.compile(text, device=snapshot.path).qasm))
