"""Rotating a stabilizer subspace part of the way, and measuring the lighter generators there."""

import stim

from ...circuit import Gate
from ...decomposition.gate_decomposition import decompose
from ...gates import STIM_NAMES
from ...pauli_algebra import lightened
from ...plan import Stage
from ...subspace.forms import Form, Stabilizer
from ..proposals import Context
from .clifford_rotation import as_stim
from .generator_measurement import generator_measurement

# Each stop lightens the generators anew, which takes time cubic in the width.
_MAX_WIDTH = 100
_MAX_STOPS = 40


def partial_rotation(form: Form, context: Context) -> Stage | None:
    """A gate of U is paid twice and a letter once, so U pays while a gate removes three letters.

    That holds where measurements are deferred, since even a single letter then costs a gate.
    """
    if not isinstance(form, Stabilizer) or not 2 < form.width <= _MAX_WIDTH:
        return None
    if not context.options.deferred or context.spare is None:
        return None
    if (rotation := context.rotate(form)) is None:
        return None
    gates = [step for step in decompose(rotation.instructions) if isinstance(step, Gate)]
    ends = [at + 1 for at, gate in enumerate(gates) if len(gate.qubits) == 2]
    if not ends or any(gate.name not in STIM_NAMES for gate in gates):
        return None
    stops = {end: _rotated(form, gates[:end]) for end in ends[:: 1 + len(ends) // _MAX_STOPS]}
    end = min(stops, key=lambda end: 2 * ends.index(end) + _letters(stops[end]))
    rest = generator_measurement(stops[end], context)
    return rest and Stage(tuple(gates[:end]), rest.test, rotation.strategies)


def _rotated(form: Stabilizer, gates: list[Gate]) -> Stabilizer:
    circuit = as_stim(gates)
    paulis = (stim.PauliString(generator).after(circuit) for generator in form.generators)
    return Stabilizer(form.width, tuple(map(str, paulis)))


def _letters(form: Stabilizer) -> int:
    return sum(pauli.weight for pauli in lightened(form.paulis))
