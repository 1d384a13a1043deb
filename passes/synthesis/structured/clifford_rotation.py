"""A Clifford circuit that turns a stabilizer group into Z on single qubits."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import reduce
from operator import attrgetter, xor

import stim

from ...circuit import Gate
from ...echelon import Echelon
from ...factoring.bit_masks import qubits_in, set_bits
from ...gates import STIM_NAMES
from ...pauli_algebra import Pauli
from ...subspace.forms import Form, Stabilizer
from ..proposals import Context, Rotation
from ..supports import clear_columns

Rows = dict[int, Pauli]

# Gates for each qubit, past which it pays to price the rivals first.
_MANY_LINKS = 16


def clifford_rotation(form: Form, context: Context) -> Rotation | None:
    """Gaussian elimination gives each generator a pivot qubit; gates clear its other letters."""
    if not isinstance(form, Stabilizer):
        return None
    width = form.width
    x_rows, diagonal = _eliminate(form.paulis, attrgetter("x"), width)
    gates = clear_columns({pivot: list(qubits_in(row.x, width)) for pivot, row in x_rows.items()})
    cleared = _after_clearing(gates, x_rows, width)
    x_rows = {pivot: cleared(row) for pivot, row in x_rows.items()}
    z_rows, _ = _eliminate(map(cleared, diagonal), attrgetter("z"), width)
    # Light generators can have a dense echelon form, which is not worth spelling out as gates.
    links = sum(row.weight - 1 for row in z_rows.values())
    if links > _MANY_LINKS * width and links > context.gates_to_beat():
        return None
    for pivot, row in x_rows.items():
        gates += _clear_x_row(pivot, row, x_rows, z_rows, width)
    gates += _clear_z_rows(z_rows, width)
    gates += [Gate("h", (pivot,)) for pivot in x_rows]
    pivots = x_rows.keys() | z_rows.keys()
    return Rotation(tuple(gates), tuple(sorted(range(width), key=lambda q: q not in pivots)))


def _after_clearing(network: list[Gate], pivots: Rows, width: int) -> Callable[[Pauli], Pauli]:
    """What becomes of a row under the CX gates that leave X on the pivots only."""
    kept = sum(1 << width - 1 - pivot for pivot in pivots)
    # What Z on each qubit has become by the end.
    images = [1 << width - 1 - qubit for qubit in range(width)]
    for control, target in (gate.qubits for gate in reversed(network)):
        images[target] ^= images[control]

    def cleared(row: Pauli) -> Pauli:
        x, z = row.x & kept, reduce(xor, (images[q] for q in qubits_in(row.z, width)), 0)
        lost_ys = (row.x & row.z).bit_count() - (x & z).bit_count()
        return Pauli(x, z, row.negative ^ (lost_ys % 4 == 2))

    return cleared


def _clear_x_row(pivot: int, row: Pauli, x_rows: Rows, z_rows: Rows, width: int) -> list[Gate]:
    """Takes a row with X or Y on its pivot, and Z elsewhere, to +X on the pivot."""
    for qubit in qubits_in(row.z, width):
        if qubit in z_rows:
            row = row.times(z_rows[qubit])
    gates = []
    for qubit in qubits_in(row.z, width):
        if qubit == pivot:
            gates.append(Gate("sdg", (pivot,)))
        # Two rows that commute have Z on each other's pivots, and one CZ clears both.
        elif qubit > pivot or qubit not in x_rows:
            gates.append(Gate("cz", (pivot, qubit)))
    return [*gates, Gate("z", (pivot,))] if row.negative else gates


def _clear_z_rows(rows: Rows, width: int) -> list[Gate]:
    """Rows that differ only in their pivots clear one another in a tree, at one gate each."""
    twins: defaultdict[int, list[int]] = defaultdict(list)
    for pivot, row in rows.items():
        twins[row.z ^ 1 << width - 1 - pivot].append(pivot)
    gates = []
    is_negative = {pivot: row.negative for pivot, row in rows.items()}
    for others, group in twins.items():
        while others and len(group) > 1:
            for kept, cleared in zip(group[::2], group[1::2], strict=False):
                gates.append(Gate("cx", (kept, cleared)))
                is_negative[cleared] ^= is_negative[kept]
            del group[1::2]
        gates += [Gate("cx", (qubit, group[0])) for qubit in qubits_in(others, width)]
    return gates + [Gate("x", (pivot,)) for pivot in rows if is_negative[pivot]]


def _eliminate(
    rows: Iterable[Pauli], part: Callable[[Pauli], int], width: int
) -> tuple[Rows, list[Pauli]]:
    """Reduced echelon form in the X or Z part, by pivot, and the rows left without that part."""
    found = Echelon(rows, part, Pauli.times)
    echelon, leading = found.pivots, 0
    for length in sorted(echelon):
        for bit in set_bits(part(echelon[length]) & leading):
            echelon[length] = echelon[length].times(echelon[bit + 1])
        leading |= 1 << length - 1
    by_pivot = {width - length: echelon[length] for length in sorted(echelon, reverse=True)}
    return by_pivot, found.cleared


def finished(form: Stabilizer, gates: list[Gate], context: Context) -> Rotation | None:
    """`gates`, and then the rotation of what they make of `form`."""
    circuit = as_stim(gates)
    rotated = tuple(str(stim.PauliString(text).after(circuit)) for text in form.generators)
    rest = clifford_rotation(Stabilizer(form.width, rotated), context)
    return rest and Rotation((*gates, *rest.instructions), rest.order)


def as_stim(gates: list[Gate]) -> stim.Circuit:
    lines = (f"{STIM_NAMES[gate.name]} {' '.join(map(str, gate.qubits))}" for gate in gates)
    return stim.Circuit("\n".join(lines))
