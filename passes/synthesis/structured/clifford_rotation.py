"""A Clifford circuit that turns a stabilizer group into Z on single qubits."""

from operator import mul

import numpy as np
import stim

from ...circuit import Gate
from ...echelon import Echelon
from ...gates import STIM_NAMES
from ...subspace.forms import Form, Stabilizer
from ..proposals import Context, Rotation
from ..supports import clear_columns

_X_PART, _Z_PART = 0, 1


def clifford_rotation(form: Form, context: Context) -> Rotation | None:
    """Gaussian elimination gives each generator a pivot qubit; gates clear its other letters."""
    if not isinstance(form, Stabilizer):
        return None
    x_rows, diagonal = _eliminate([stim.PauliString(text) for text in form.generators], _X_PART)
    gates = clear_columns({pivot: _support(row, _X_PART) for pivot, row in x_rows.items()})
    circuit = as_stim(gates)
    x_rows = {pivot: row.after(circuit) for pivot, row in x_rows.items()}
    z_rows, _ = _eliminate([row.after(circuit) for row in diagonal], _Z_PART)
    for pivot, row in x_rows.items():
        gates += _clear_x_row(pivot, row, x_rows, z_rows)
    for pivot, row in z_rows.items():
        gates += [Gate("cx", (q, pivot)) for q in _support(row, _Z_PART) if q != pivot]
        gates += [Gate("x", (pivot,))] if row.sign == -1 else []
    gates += [Gate("h", (pivot,)) for pivot in x_rows]
    pivots = x_rows.keys() | z_rows.keys()
    return Rotation(tuple(gates), tuple(sorted(range(form.width), key=lambda q: q not in pivots)))


Rows = dict[int, stim.PauliString]


def _clear_x_row(pivot: int, row: stim.PauliString, x_rows: Rows, z_rows: Rows) -> list[Gate]:
    """Takes a row with X or Y on its pivot, and Z elsewhere, to +X on the pivot."""
    for qubit in _support(row, _Z_PART):
        if qubit in z_rows:
            row = row * z_rows[qubit]
    gates = []
    for qubit in _support(row, _Z_PART):
        if qubit == pivot:
            gates.append(Gate("sdg", (pivot,)))
        # Two rows that commute have Z on each other's pivots, and one CZ clears both.
        elif qubit > pivot or qubit not in x_rows:
            gates.append(Gate("cz", (pivot, qubit)))
    return [*gates, Gate("z", (pivot,))] if row.sign == -1 else gates


def _eliminate(rows: list[stim.PauliString], part: int) -> tuple[Rows, list[stim.PauliString]]:
    """Reduced echelon form in the X or Z part, by pivot, and the rows left without that part."""
    found = Echelon(rows, lambda row: int.from_bytes(np.packbits(row.to_numpy()[part])), mul)
    echelon = {_support(row, part)[0]: row for row in found.pivots.values()}
    for pivot in sorted(echelon, reverse=True):
        for qubit in _support(echelon[pivot], part)[1:]:
            if qubit in echelon:
                echelon[pivot] = echelon[pivot] * echelon[qubit]
    return dict(sorted(echelon.items())), found.cleared


def _support(row: stim.PauliString, part: int) -> list[int]:
    return list(np.flatnonzero(row.to_numpy()[part]).tolist())


def as_stim(gates: list[Gate]) -> stim.Circuit:
    lines = (f"{STIM_NAMES[gate.name]} {' '.join(map(str, gate.qubits))}" for gate in gates)
    return stim.Circuit("\n".join(lines))
