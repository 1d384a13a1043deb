"""Measuring the number of ones, one binary digit of its distance from k at a time."""

from math import pi

from ...circuit import Gate, Measure, Operation
from ...plan import Stage
from ...subspace.forms import Form, Weight
from ..proposals import Context


def weight_rounds(form: Form, context: Context) -> Stage | None:
    """Round j turns a clean qubit by π(w − k)/2^j for weight w, and reads it.

    Each qubit first takes its difference from the one before. A CZ from each in turn then gives
    the next Ry the sign of one original bit, at one gate a qubit. Round 0 is a parity; without a
    spare qubit it is read in place, which frees the last qubit for the other rounds.
    """
    if not isinstance(form, Weight) or form.width < 3:
        return None
    width, ones, last = form.width, form.ones, form.width - 1
    rotation = [Gate("cx", (qubit - 1, qubit)) for qubit in range(last, 0, -1)]
    parity = list(range(last, -1, -2))
    differences = [[qubit] for qubit in range(width)]
    test: list[Operation] = []
    if (clean := context.spare) is None:
        clean, differences[last] = last, parity[1:]
        rotation += [Gate("cx", (qubit, last)) for qubit in parity[1:]]
        rotation += [Gate("x", (last,))] * (ones % 2)
    else:
        test.append(Gate("ry", (clean,), (pi / 2,)))
        test += [Gate("cz", (qubit, clean)) for qubit in parity]
        test.append(Gate("ry", (clean,), (pi / 2 if ones % 2 else -pi / 2,)))
    test.append(Measure(clean))
    for digit in range(1, max(ones, width - ones).bit_length()):
        step = pi / (2 << digit)
        test.append(Gate("ry", (clean,), ((2 * ones - width) * step,)))
        for qubit, controls in enumerate(differences):
            test += [Gate("cz", (control, clean)) for control in controls]
            # The freed qubit's difference is the parity of those controls, plus that of k.
            test.append(Gate("ry", (clean,), (-step if qubit == clean and ones % 2 else step,)))
        test.append(Measure(clean))
    return Stage(tuple(rotation), tuple(test))
