"""How many bugs inferred assertions catch, and whether they point to the right lines."""

import functools
import os
import random
from collections import Counter
from pathlib import Path
from unittest.mock import patch

from qiskit import transpile
from qiskit.exceptions import QiskitError

import qasmproq
from benchmarks.algorithms import exported
from benchmarks.mutants import CHANGED, Blame, blame, fidelity, final_state, load, medians, mutants
from benchmarks.table import Table
from qasmproq.compiler import checks

SHOTS = 1000
MUTANTS_PER_PROGRAM = 12

# Every shot is simulated afresh through the checks, which is slow on wider programs.
_MAX_QUBITS = 7
_BUDGETS = {"whole state": 10_000, "default": 50}


def measure(seed: int) -> int:
    suites = {"Qiskit's algorithms": exported(seed), "QASMBench": _public_programs()}
    table = Table(
        *("programs", "budget", "mutants", "caught", "blamed rightly", "lines blamed"),
        *("assertions", "gates added"),
    )
    # A mutant has the assertions of its original, so their checks are built once.
    with patch.object(checks, "build_check", functools.cache(checks.build_check)):
        for suite, programs in ((suite, texts) for suite, texts in suites.items() if texts):
            for label, budget in _BUDGETS.items():
                studies = [_study(text, budget, seed) for text in programs.values()]
                tally = sum((counts for counts, _ in studies), Counter())
                blames = [each for _, found in studies for each in found]
                caught = len(blames) / tally["mutants"]
                blamed = sum(each.is_right for each in blames) / len(blames)
                is_held_to_goals = label == "whole state"
                table.row(
                    f"{suite} ({len(programs)})",
                    label,
                    tally["mutants"],
                    table.goal(f"{caught:.1%}", caught >= 0.95 or not is_held_to_goals),
                    table.goal(f"{blamed:.1%}", blamed >= 0.9 or not is_held_to_goals),
                    medians([b.segment for b in blames], [b.light_cone for b in blames]),
                    tally["assertions"],
                    f"{tally['added']}, on top of {tally['own']}",
                )
    return table.missed


def _public_programs() -> dict[str, str]:
    """Those in the folder that $QASMBENCH names which have one final state to compare."""
    folder = os.environ.get("QASMBENCH")
    programs = {}
    for path in sorted(Path(folder).glob("*.qasm")) if folder else ():
        try:
            text = path.read_text()
            if final_state(text).num_qubits <= _MAX_QUBITS:
                programs[path.stem] = text
        except QiskitError:
            continue
    return programs


def _study(text: str, budget: int, seed: int) -> tuple[Counter[str], list[Blame]]:
    inferred, reference = qasmproq.infer(text, budget=budget), final_state(text)
    tally = Counter(
        assertions=len(inferred.assertions),
        added=sum(assertion.cost.two_qubit_gates for assertion in inferred.assertions),
        own=_two_qubit_gates(text),
    )
    blames, candidates = [], list(mutants(inferred.qasm))
    random.Random(seed).shuffle(candidates)
    for mutant in candidates:
        if tally["mutants"] == MUTANTS_PER_PROGRAM:
            break
        if fidelity(final_state(mutant.text), reference) < CHANGED:
            report = qasmproq.run(mutant.text, shots=SHOTS, seed=seed, locate=False)
            tally["mutants"] += 1
            if report.verdict == "fail":
                blames.append(blame(report.assertions, mutant.line))
    return tally, blames


def _two_qubit_gates(text: str) -> int:
    unrolled = transpile(load(text), basis_gates=["u", "cx"], optimization_level=0)
    return unrolled.count_ops().get("cx", 0)
