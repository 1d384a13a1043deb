"""Which flags each Pauli fault flips, found in one backward sweep at any width.

A fault flips a flag if it anticommutes with the flag's observable, pulled back to the fault.
Through Clifford gates that is exact. Another gate turns a Pauli into a sum of them, and a flag on
which they disagree is one that the fault may flip. No state enters, and so no bug of the program.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from qasmproq.hardware.excitation import excitations
from qasmproq.hardware.native_circuit import Bit
from qasmproq.hardware.noise_model import VARIANTS
from qasmproq.hardware.noisy_circuit import (
    Damping,
    Measurement,
    PauliNoise,
    Step,
    Unitary,
    UnknownGate,
)
from qasmproq.hardware.paulis import Images, Reals, images

# Masks of the flags that a fault surely flips, and of the others that it may flip.
Syndrome = tuple[int, int]
# The syndromes of I, X, Y and Z on one wire.
Letters = tuple[Syndrome, ...]

_SILENT: Syndrome = (0, 0)
_ANY_RZ: Images = (((1, 2), (1, 2), (3,)),)
# Sure flips raise a flag in at most half of the shots, but a long decay can raise it in all.
_LONG_DECAY = 0.2


class Faults(NamedTuple):
    """`chances[s, v]` is the mean number, in variant v, of faults with `syndromes[s]`."""

    syndromes: list[Syndrome]
    chances: Reals


def faults_by_syndrome(steps: Sequence[Step], places: Mapping[Bit, int]) -> Faults:
    """`places` gives each flag its bit of a mask. Misreads of the flags are left out."""
    after: dict[int, Letters] = defaultdict(lambda: (_SILENT,) * 4)
    of_noise: list[Syndrome] = []
    of_damping: list[Syndrome] = []
    for step in reversed(steps):
        letters = [after[wire] for wire in step.wires]
        if isinstance(step, Damping):
            syndromes = letters[0][:0:-1]
            if max(step.relaxation.decay) > _LONG_DECAY:
                syndromes = tuple(_sum([syndrome, _SILENT]) for syndrome in syndromes)
            of_damping += syndromes
        elif isinstance(step, PauliNoise):
            of_noise += _of_all_strings(letters)[:0:-1]
        elif isinstance(step, Measurement):
            flag = _SILENT if step.flag is None else (1 << places[step.flag], 0)
            flip = _product(letters[0][1], flag)
            after[step.wires[0]] = (_SILENT, flip, flip, _SILENT)
        else:
            after.update(zip(step.wires, _before_gate(step, letters), strict=True))

    rows: dict[Syndrome, int] = {}
    row_of_fault = [rows.setdefault(one, len(rows)) for one in reversed(of_damping + of_noise)]
    channels = [step.chances for step in steps if isinstance(step, PauliNoise)]
    # All gates on the same qubits share one array.
    counts = {key: _as_counts(one) for key, one in {id(one): one for one in channels}.items()}
    of_each_fault = [counts[id(channel)] for channel in channels]
    chances = np.zeros((len(rows), VARIANTS))
    np.add.at(chances, row_of_fault, np.hstack([*of_each_fault, _twirled_dampings(steps)]).T)
    return Faults(list(rows), chances)


def _before_gate(gate: Unitary | UnknownGate, after: list[Letters]) -> list[Letters]:
    if isinstance(gate, UnknownGate) and not gate.is_rz:
        anything = _sum(syndrome for letters in after for syndrome in letters)
        return [(_SILENT, anything, anything, anything)] * len(after)
    strings = _of_all_strings(after)
    return [
        (_SILENT, *[_sum([strings[term] for term in image]) for image in of_wire])
        for of_wire in (images(gate.matrix) if isinstance(gate, Unitary) else _ANY_RZ)
    ]


def _of_all_strings(wires: list[Letters]) -> Letters:
    strings = wires[0]
    for letters in wires[1:]:
        strings = tuple([_product(head, last) for head in strings for last in letters])
    return strings


def _product(first: Syndrome, second: Syndrome) -> Syndrome:
    maybe = first[1] | second[1]
    return (first[0] ^ second[0]) & ~maybe, maybe


def _sum(terms: Iterable[Syndrome]) -> Syndrome:
    in_all, in_any = -1, 0
    for surely, maybe in terms:
        in_all &= surely
        in_any |= surely | maybe
    return in_all, in_any & ~in_all


def _twirled_dampings(steps: Sequence[Step]) -> Reals:
    """The chances of X, Y and Z for each `Damping` in turn, with a row for each variant.

    A plain twirl flips every qubit with half the chance of decay. In truth a 1 flips with all of
    it, and a 0 never.
    """
    relaxations = [step.relaxation for step in steps if isinstance(step, Damping)]
    decay, coherence = np.array(relaxations).reshape(-1, 2, VARIANTS).transpose(1, 2, 0)
    flip = decay * np.array(excitations(steps)) / 2
    phase = np.maximum((1 - coherence) / 2 - decay / 4, 0.0)
    return _as_counts(np.stack([flip, flip, phase], axis=-1)).reshape(VARIANTS, -1)


def _as_counts(chances: Reals) -> Reals:
    """Poisson means, at which an odd number of one channel's faults is as likely as one was."""
    twice = np.clip(2 * chances.sum(axis=-1, keepdims=True), 1e-12, 1 - 1e-12)
    return np.asarray(chances * -np.log1p(-twice) / twice)
