"""Exact verification of a weight check whose rounds run at once, each on an aux qubit of its own.

X and CX leave each asserted qubit holding a parity. An aux qubit takes only real gates and CZs from
those, so the aux qubits stay apart, and each round can be judged as if it ran alone.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ..circuit import Gate, Measure, Operation
from ..subspace.forms import Weight
from .weight_angles import NEGATED, REFLECTIONS, OtherShape
from .weight_phases import rounds_error


def overlapped_rounds_error(operations: Sequence[Operation], form: Weight) -> float:
    """A bound on the distance of the whole check from the projector, or infinity."""
    return rounds_error(_rounds(operations, form.width), form)


def _rounds(operations: Sequence[Operation], width: int) -> Iterator[dict[int, float]]:
    """For each measurement, the c of each parity, where the qubit is Ry(Σ c·(−1)^parity)|0>."""
    home = [2 << qubit for qubit in range(width)]
    parities = list(home)
    signs = defaultdict[int, int](int)
    turns = defaultdict[int, dict[int, float]](lambda: defaultdict(float))
    for step in operations:
        match step:
            case Gate("x", (qubit,)) if qubit < width:
                parities[qubit] ^= NEGATED
            case Gate("cx", (control, qubit)) if max(control, qubit) < width:
                parities[qubit] ^= parities[control]
            case Gate("cz", (control, aux)) if control < width <= aux:
                signs[aux] ^= parities[control]
            case Gate("ry", (aux,), (angle,)) if aux >= width:
                turns[aux][signs[aux]] += angle
            case Gate(name, (aux,)) if aux >= width and name in REFLECTIONS:
                signs[aux] ^= NEGATED
                turns[aux][signs[aux]] += REFLECTIONS[name]
            case Measure(aux) if aux >= width:
                signs[aux] = 0
                yield turns.pop(aux, {})
            case _:
                raise OtherShape
    if turns or parities != home:
        raise OtherShape
