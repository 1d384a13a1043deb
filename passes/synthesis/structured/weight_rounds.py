"""Measuring the number of ones, one binary digit of its distance from k at a time."""

from collections.abc import Iterable
from math import pi

from ...circuit import Gate, Measure, Operation, two_qubit_depth
from ...gates import inverse
from ...instructions import as_operations
from ...plan import Stage
from ...subspace.forms import Form, Weight
from ..proposals import Context


def weight_rounds(form: Form, context: Context) -> Stage | None:
    """Round j turns a clean qubit by π(w − k)/2^j for weight w, and reads it.

    Each qubit first takes its difference from the one before. A CZ from each in turn then gives
    the next Ry the sign of one original bit, at one gate a qubit. Round 0 is a parity. The rounds
    commute, so on several spare qubits they follow closely behind one another.
    """
    if not isinstance(form, Weight) or form.width < 3:
        return None
    if context.spare is None:
        return _in_place(form)
    digits = _digits(form)
    spares = range(context.spare, context.spare + min(context.spare_count, len(digits)))
    stages = [_in_turn(form, spares[:count]) for count in dict.fromkeys([1, len(spares)])]
    if len(spares) == len(digits):
        stages.append(_at_once(form, spares))
    if len(stages) == 1:
        return stages[0]
    return min(stages, key=_depth)


def _depth(stage: Stage) -> int:
    return two_qubit_depth(as_operations(stage.rotation + stage.test + stage.rotation[::-1]))


def _digits(form: Weight) -> range:
    return range(max(form.ones, form.width - form.ones).bit_length())


def _differences(width: int, root: int) -> list[Gate]:
    """Each qubit takes its difference from its neighbour towards `root`."""
    below = [Gate("cx", (qubit + 1, qubit)) for qubit in range(root)]
    return below + [Gate("cx", (qubit - 1, qubit)) for qubit in range(width - 1, root, -1)]


def _in_turn(form: Weight, spares: range) -> Stage:
    holders = [[qubit] for qubit in range(form.width)]
    test = _parity_round(form, range(form.width - 1, -1, -2), spares[0])
    for digit in _digits(form)[1:]:
        test += _round(form, digit, holders, spares[digit % len(spares)])
    return Stage(tuple(_differences(form.width, 0)), tuple(test))


def _at_once(form: Weight, spares: range) -> Stage:
    """The differences are taken from both ends inwards, and given back from the middle outwards.

    The rounds then run just behind the first and just ahead of the second. Each must start with
    the first bit itself, so it links to that before anything else.
    """
    root = form.width // 2
    walk = [0, *(qubit for qubit in range(form.width) if qubit != root)]
    parity = _parity_round(form, walk[(form.width - 1) % 2 :: 2], spares[0])
    # The parity of an even number of bits is a sum of differences alone.
    start = 1 + form.width % 2
    early, late = parity[:start], parity[start:]
    for digit in _digits(form)[1:]:
        turn, first_link, *rest = _round(form, digit, [[qubit] for qubit in walk], spares[digit])
        early += turn, first_link
        late += rest
    differences = _differences(form.width, root)
    return Stage((), (*early, *differences, *late, *inverse(differences)))


def _in_place(form: Weight) -> Stage:
    """The parity is read on the last qubit, which frees that for the other rounds."""
    last = form.width - 1
    others = list(range(last - 2, -1, -2))
    rotation = _differences(form.width, 0) + [Gate("cx", (qubit, last)) for qubit in others]
    rotation += [Gate("x", (last,))] * (form.ones % 2)
    holders = [*([qubit] for qubit in range(last)), others]
    test: list[Operation] = [Measure(last)]
    for digit in _digits(form)[1:]:
        # The freed qubit's difference is the parity of those others, plus that of k.
        test += _round(form, digit, holders, last, is_last_negated=form.ones % 2 == 1)
    return Stage(tuple(rotation), tuple(test))


def _parity_round(form: Weight, qubits: Iterable[int], clean: int) -> list[Operation]:
    links = (Gate("cz", (qubit, clean)) for qubit in qubits)
    back = Gate("ry", (clean,), (pi / 2 if form.ones % 2 else -pi / 2,))
    return [Gate("ry", (clean,), (pi / 2,)), *links, back, Measure(clean)]


def _round(
    form: Weight, digit: int, holders: list[list[int]], clean: int, is_last_negated: bool = False
) -> list[Operation]:
    """Item i of `holders` has the qubits whose parity is the difference of bits i and i − 1."""
    step = pi / (2 << digit)
    gates = [Gate("ry", (clean,), ((2 * form.ones - form.width) * step,))]
    for qubits in holders:
        gates += (Gate("cz", (qubit, clean)) for qubit in qubits)
        is_negated = is_last_negated and qubits is holders[-1]
        gates.append(Gate("ry", (clean,), (-step if is_negated else step,)))
    return [*gates, Measure(clean)]
