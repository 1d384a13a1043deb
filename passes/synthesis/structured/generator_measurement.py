"""Measuring each stabilizer generator through the spare qubit: one gate per Pauli letter."""

from ...circuit import Gate, Measure, Operation
from ...factoring.bit_masks import set_bits
from ...pauli_algebra import lightened
from ...plan import Stage
from ...subspace.forms import Form, Stabilizer
from ..proposals import Context


def generator_measurement(form: Form, context: Context) -> Stage | None:
    """H, a controlled G and H leave the spare qubit at 0 with amplitude (1 + G)/2."""
    spare = context.spare
    if not isinstance(form, Stabilizer) or spare is None:
        return None
    test: list[Operation] = []
    for pauli in lightened(form.paulis):
        test.append(Gate("h", (spare,)))
        for bit in set_bits(pauli.support):
            test += _controlled_pauli(pauli.letter(bit), spare, form.width - 1 - bit)
        test.append(Gate("h", (spare,)))
        test += [Gate("x", (spare,))] if pauli.negative else []
        test.append(Measure(spare))
    return Stage((), tuple(test))


def _controlled_pauli(letter: str, control: int, target: int) -> list[Gate]:
    gate = Gate("cz" if letter == "Z" else "cx", (control, target))
    return [Gate("sdg", (target,)), gate, Gate("s", (target,))] if letter == "Y" else [gate]
