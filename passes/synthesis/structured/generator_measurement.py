"""Measuring each stabilizer generator through the spare qubit: one gate per Pauli letter."""

from ...circuit import Gate, Measure, Operation
from ...pauli_algebra import Pauli, lightened
from ...plan import Stage
from ...subspace.forms import Form, Stabilizer
from ..proposals import Context


def generator_measurement(form: Form, context: Context) -> Stage | None:
    """H, a controlled G and H leave the spare qubit at 0 with amplitude (1 + G)/2."""
    spare = context.spare
    if not isinstance(form, Stabilizer) or spare is None:
        return None
    test: list[Operation] = []
    for pauli in lightened(map(Pauli.parse, form.generators)):
        generator = pauli.text(form.width)
        test.append(Gate("h", (spare,)))
        for qubit, letter in enumerate(generator[1:]):
            if letter in "XYZ":
                test += _controlled_pauli(letter, spare, qubit)
        test.append(Gate("h", (spare,)))
        test += [Gate("x", (spare,))] if generator[0] == "-" else []
        test.append(Measure(spare))
    return Stage((), tuple(test))


def _controlled_pauli(letter: str, control: int, target: int) -> list[Gate]:
    gate = Gate("cz" if letter == "Z" else "cx", (control, target))
    return [Gate("sdg", (target,)), gate, Gate("s", (target,))] if letter == "Y" else [gate]
