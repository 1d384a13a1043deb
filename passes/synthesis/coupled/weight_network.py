"""Writing a weight check as a network of CX, in which each qubit holds a parity.

Round 0 reads the parity of all the bits x_i. Each later round j puts a clean qubit into |+>, which
brings a new bit a, turns by Rz(π/2^(j+1)) wherever a ⊕ x_i appears, and reads that qubit in the X
basis once no other depends on a. It passes weight w with the amplitude cos(π(w − k)/2^(j+1)).
"""

from math import pi

from ...circuit import Gate, Measure, Operation
from ...plan import Stage
from ...subspace.forms import Weight


def later_rounds(form: Weight) -> int:
    return max(form.ones, form.width - form.ones).bit_length() - 1


def link_count(stage: Stage) -> int:
    return sum(isinstance(step, Gate) and step.name == "cx" for step in stage.test)


class WeightNetwork:
    """A parity is a mask: bit i for x_i, and the next for a. Its constant is kept apart.

    Once the total is read, the last x_i is written as the sum of the others.
    """

    def __init__(self, form: Weight, qubits: int) -> None:
        self._form = form
        self._a = 1 << form.width
        self.parities = [(qubit < form.width) << qubit for qubit in range(qubits)]
        self._constants = [0] * qubits
        self._operations: list[Operation] = []
        self._links: list[tuple[int, int]] = []
        self._round = 0
        self._angles: dict[int, float] = {}
        # The first qubit of the last round, with where its links start; and its last parity.
        self._opening, self._closing = (0, 0), (0, 0)

    def terms(self) -> dict[int, int]:
        """Each parity that a round must visit, with how many steps it turns there."""
        width, ones = self._form.width, self._form.ones
        terms = {self._a | 1 << qubit: 1 for qubit in range(width - 1)}
        terms[self._a | (self._a >> 1) - 1] = -1 if ones % 2 else 1
        return terms | ({self._a: 2 * ones - width} if 2 * ones != width else {})

    def link(self, control: int, target: int) -> None:
        self._turn(target)
        self._operations.append(Gate("cx", (control, target)))
        self._links.append((control, target))
        self.parities[target] ^= self.parities[control]
        self._constants[target] ^= self._constants[control]
        self._turn(control)
        self._turn(target)

    def read_total(self, qubit: int) -> None:
        for at, parity in enumerate(self.parities):
            if parity >> (self._form.width - 1):
                self.parities[at] ^= self._a - 1
                self._constants[at] ^= self._form.ones % 2
        flips = [Gate("x", (qubit,))] * self._constants[qubit]
        self._operations += [*flips, Measure(qubit), *flips]

    def open_round(self, qubit: int, parity: int) -> None:
        """A uniform bit stays uniform when others are added to it, so any `parity` will do."""
        self._round += 1
        step = pi / (2 << self._round)
        self._angles = {term: steps * step for term, steps in self.terms().items()}
        self._set_constant(qubit, 0)
        self._operations.append(Gate("h", (qubit,)))
        self.parities[qubit], self._opening = parity, (qubit, len(self._links))

    def close_round(self, qubit: int) -> None:
        self._operations += [Gate("h", (qubit,)), Measure(qubit)]
        self._closing = qubit, self.parities[qubit]
        self.parities[qubit] = self._constants[qubit] = 0

    def mirror_round(self) -> None:
        """The next round, as the reverse of the last, which so may leave the qubits changed."""
        first, start = self._opening
        self.open_round(*self._closing)
        self.undo(self._links[start:])
        self.close_round(first)

    def undo(self, links: list[tuple[int, int]]) -> None:
        for link in reversed(links):
            self.link(*link)

    def stage(self) -> Stage:
        """The check, once each qubit holds its own bit again."""
        last = self._form.width - 1
        for qubit in range(len(self.parities)):
            self._set_constant(qubit, self._form.ones % 2 if qubit == last else 0)
        return Stage((), tuple(self._operations))

    def _turn(self, qubit: int) -> None:
        if angle := self._angles.pop(self.parities[qubit], None):
            sign = -1 if self._constants[qubit] else 1
            self._operations.append(Gate("rz", (qubit,), (sign * angle,)))

    def _set_constant(self, qubit: int, constant: int) -> None:
        if self._constants[qubit] != constant:
            self._operations.append(Gate("x", (qubit,)))
            self._constants[qubit] = constant
