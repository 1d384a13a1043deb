"""The probabilities of the program's own outcomes, read off its last branches."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qasmproq.manifest import Register
from qasmproq.simulation.exact.histograms import UNSEEN, likeliest, likeliest_indices
from qasmproq.simulation.interpreter.branches import Branch
from qasmproq.simulation.interpreter.dense_state import DenseState
from qasmproq.simulation.interpreter.expressions import Names
from qasmproq.simulation.interpreter.interpreter import Ending
from qasmproq.simulation.interpreter.values import Bits, Reading

MOST_OUTCOMES = 1024


@dataclass(frozen=True)
class _Pattern:
    """The characters of an outcome, with a gap for each result that is still unread."""

    pieces: tuple[str | Reading, ...]

    @property
    def qubits(self) -> list[int]:
        return list(dict.fromkeys(p.qubit for p in self.pieces if isinstance(p, Reading)))

    def filled(self, indices: Iterable[int]) -> list[str]:
        """The outcomes in which `qubits` spell these numbers."""
        shifts = {qubit: shift for shift, qubit in enumerate(reversed(self.qubits))}
        return [
            "".join(
                p if isinstance(p, str) else "01"[i >> shifts[p.qubit] & 1] for p in self.pieces
            )
            for i in indices
        ]

    def index_of(self, outcome: str) -> int | None:
        bits = {
            p.qubit: character
            for p, character in zip(self.pieces, outcome, strict=False)
            if isinstance(p, Reading)
        }
        index = sum((bit == "1") << shift for shift, bit in enumerate(reversed(bits.values())))
        return index if self.filled([index]) == [outcome] else None


def outcome_probabilities(
    ending: Ending[DenseState], registers: Iterable[Register]
) -> dict[str, float]:
    """Keyed as a sampled run's counts are. Of very many, only the likeliest."""
    returned = [register for register in registers if register.kind in ("bit", "bits")]
    distributions: dict[_Pattern, NDArray[np.float64]] = {}
    for branch in ending.branches if returned else ():
        pattern = _pattern(branch, ending.machine.names, returned)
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


def _piece(bit: int | Reading, state: DenseState) -> str | Reading:
    """A certain result needs no gap, which would double the size of the distribution."""
    if not isinstance(bit, Reading):
        return str(bit)
    return bit if bit.qubit in state.axes else str(state.bits[bit.qubit])


def _pattern(branch: Branch[DenseState], names: Names, registers: Sequence[Register]) -> _Pattern:
    pieces: list[str | Reading] = []
    for register in registers:
        # A run that meets `end` may not have come to a declaration.
        value = branch.values.get(names[register.name]) if register.name in names else None
        bits = value.items if isinstance(value, Bits) else (0,) * (register.size or 0)
        pieces += f" {register.name}="
        pieces += [_piece(bit, branch.state) for bit in bits]
    return _Pattern(tuple(pieces[1:]))
