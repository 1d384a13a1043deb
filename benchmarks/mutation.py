"""How many bugs each kind of assertion catches, where it puts the blame, and in how many shots."""

import functools
import re
import statistics
from collections import Counter

from qiskit import qasm3, transpile
from qiskit_aer import AerSimulator

import qasmproq
from benchmarks.mutants import (
    CHANGED,
    Blame,
    Mutant,
    blame,
    fidelity,
    final_state,
    first_failure,
    medians,
    mutants,
)
from benchmarks.predicates import FIXTURES
from benchmarks.table import Table

SHOTS = 1000
_LADDER = (1, 2, 4, 8, 16, 32, 64, 128, 256, 512, SHOTS)

# What statistical assertions can say in place of each projection assertion.
_EXPECTS = {
    "A1": "uniform(q[0:2])",
    "A2": "correlated(q[2]; q[3:4])",
    "A3": "correlated(q[3]; q[4])",
    "S": "correlated(clock; data)",
    "R": "correlated(data; herald)",
    "halfway": "correlated(q[0]; q[1:2])",
    "whole": "correlated(q[0]; q[4])",
}
_SCHEMES = {"in place": "inplace", "ancilla": "ancilla", "statistical": "slices"}


def measure(seed: int) -> int:
    table = Table(
        "program", "mutants", "scheme", "caught", "blamed rightly", "lines blamed", "median shots"
    )
    misses = []
    for name, text in _programs().items():
        reference = final_state(text)
        harmful = [m for m in mutants(text) if fidelity(final_state(m.text), reference) < CHANGED]
        for scheme, method in _SCHEMES.items():
            outcomes = {mutant: _outcome(mutant, method, seed) for mutant in harmful}
            caught = [outcome for outcome in outcomes.values() if outcome]
            blames = [blamed for blamed, _ in caught]
            # Locating starts from an exact run, so it is the same for both kinds of check.
            located = [m for m in harmful if outcomes[m] and method != "slices"]
            table.row(
                name,
                len(harmful),
                scheme,
                f"{len(caught) / len(harmful):.0%}",
                f"{sum(b.is_right for b in blames) / len(caught):.0%}" if caught else None,
                medians(
                    [blamed.segment for blamed in blames],
                    [blamed.light_cone for blamed in blames],
                    [_count_suspects(mutant) for mutant in located],
                ),
                f"{statistics.median(shots for _, shots in caught):g}" if caught else None,
            )
            if method == "inplace":
                misses += [(name, m) for m, outcome in outcomes.items() if not outcome]
    print("\nMissed in place:")
    for name, mutant in misses:
        print(f"- {name}, line {mutant.line}: {mutant.change}")
    return 0


def _programs() -> dict[str, str]:
    """Only in-place checks can stand in a `while`, so HHL is cut to its first round for all."""
    texts = {name: (FIXTURES / f"{name}.qasm").read_text() for name in ("shor", "hhl", "ghz")}
    looping = r"(?m)^(while .*|\s*solved\[0\] = .*|  reset .*|\}(?=\n#pragma)|#pragma .* Q: .*)$"
    return texts | {"hhl": re.sub(looping, "", texts["hhl"])}


def _as_statistical(text: str) -> str:
    def expect(assertion: re.Match[str]) -> str:
        name = assertion[1]
        return f"#pragma proq expect {name}: {_EXPECTS[name]}" if name in _EXPECTS else ""

    return re.sub(r"#pragma proq assert (\w+):.*", expect, text)


def _outcome(mutant: Mutant, method: str, seed: int) -> tuple[Blame, int] | None:
    """Where the blame falls, and the fewest shots that show the bug; None if it is missed."""
    is_sliced = method == "slices"
    compiled = qasmproq.compile(
        _as_statistical(mutant.text) if is_sliced else mutant.text, method=method
    )
    programs = compiled.slices if is_sliced else {"": compiled.qasm}
    shots = {name: _simulate(qasm, seed) for name, qasm in programs.items()}

    def report(count: int) -> qasmproq.Report:
        counts = {name: Counter(memory[:count]) for name, memory in shots.items()}
        return qasmproq.report(compiled, counts if is_sliced else counts[""])

    full = report(SHOTS)
    if full.verdict != "fail":
        return None
    needed = next(count for count in _LADDER if report(count).verdict == "fail")
    return blame(full.assertions, mutant.line), needed * len(programs)


@functools.cache
def _count_suspects(mutant: Mutant) -> int:
    report = qasmproq.run(mutant.text, exact=True, locate=True)
    return len(first_failure(report.assertions).suspects)


def _simulate(qasm: str, seed: int) -> list[str]:
    circuit = transpile(qasm3.loads(qasm), basis_gates=["u", "cx"], optimization_level=0)
    # The ancilla method's qubits are too many for a state vector, but barely entangled.
    method = "matrix_product_state" if circuit.num_qubits > 12 else "statevector"
    simulator = AerSimulator(method=method, seed_simulator=seed)
    return simulator.run(circuit, shots=SHOTS, memory=True).result().get_memory()
