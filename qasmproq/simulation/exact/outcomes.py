"""The probabilities of the program's own outcomes, read off its last branches."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qasmproq.manifest import Register
from qasmproq.program.program import Program
from qasmproq.program.registers import final_bits, global_registers
from qasmproq.program.values import Pending
from qasmproq.simulation.exact.histograms import UNSEEN, likeliest, likeliest_indices
from qasmproq.simulation.interpreter.branches import Branch
from qasmproq.simulation.interpreter.dense_state import DenseState

MOST_OUTCOMES = 1024


@dataclass(frozen=True)
class _Pattern:
    """The characters of an outcome, with a gap for each result that is still unread."""

    pieces: tuple[str | Pending, ...]

    @property
    def qubits(self) -> list[int]:
        return list(dict.fromkeys(p.source for p in self.pieces if isinstance(p, Pending)))

    def filled(self, indices: Iterable[int]) -> list[str]:
        """The outcomes in which `qubits` spell these numbers."""
        shifts = {qubit: shift for shift, qubit in enumerate(reversed(self.qubits))}
        return [
            "".join(
                p if isinstance(p, str) else "01"[i >> shifts[p.source] & 1] for p in self.pieces
            )
            for i in indices
        ]

    def index_of(self, outcome: str) -> int | None:
        bits = {
            p.source: character
            for p, character in zip(self.pieces, outcome, strict=False)
            if isinstance(p, Pending)
        }
        index = sum((bit == "1") << shift for shift, bit in enumerate(reversed(bits.values())))
        return index if self.filled([index]) == [outcome] else None


def outcome_probabilities(
    program: Program, branches: Sequence[Branch[DenseState]]
) -> dict[str, float]:
    """Keyed as a sampled run's counts are. Of very many, only the likeliest."""
    returned = [r for r in global_registers(program).values() if r.has_bits]
    distributions: dict[_Pattern, NDArray[np.float64]] = {}
    for branch in branches if returned else ():
        pattern = _pattern(branch, program, returned)
        weights = branch.probability * branch.state.probabilities(pattern.qubits)
        distributions[pattern] = distributions.get(pattern, 0) + weights
    counts: dict[str, float] = defaultdict(float)
    for pattern, weights in distributions.items():
        indices = likeliest_indices(weights, MOST_OUTCOMES)
        for index, outcome in zip(indices, pattern.filled(indices), strict=True):
            counts[outcome] += float(weights[index])
        weights[indices] = 0
    counts = likeliest(counts, MOST_OUTCOMES)
    # An outcome that is likely in one branch may be among those that another left out.
    for pattern, weights in distributions.items():
        for outcome in counts if weights.max() >= UNSEEN else ():
            if (left_out := pattern.index_of(outcome)) is not None:
                counts[outcome] += float(weights[left_out])
    return counts


def _piece(bit: int | Pending, state: DenseState) -> str | Pending:
    """A certain result needs no gap, which would double the size of the distribution."""
    if not isinstance(bit, Pending):
        return str(bit)
    return bit if bit.source in state.axes else str(state.bit(bit.source))


def _pattern(
    branch: Branch[DenseState], program: Program, registers: Sequence[Register]
) -> _Pattern:
    pieces: list[str | Pending] = []
    for register in registers:
        pieces += f" {register.name}="
        pieces += [
            _piece(bit, branch.state) for bit in final_bits(program, register, branch.values)
        ]
    return _Pattern(tuple(pieces[1:]))
