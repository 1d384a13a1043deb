"""Conditions that only equate parities of qubits and bits, as a syndrome or `q == c` does.

They need no list of cases: each value of the bits moves one subspace by some X gates.
"""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from qasmproq.compiler.cases.guards import BoundCondition
from qasmproq.compiler.conditions.meaning import formula_of
from qasmproq.diagnostics import ProqError
from qasmproq.passes.guards.assembly import Flips
from qasmproq.passes.guards.guard import Guard
from qasmproq.passes.pauli_algebra import Pauli, lightened, reduced_echelon
from qasmproq.passes.subspace.conditions import subspace_where
from qasmproq.passes.subspace.forms import Subspace
from qasmproq.passes.subspace.paulis import generators_of, stabilized_by


class Parities(NamedTuple):
    """The bits must satisfy `required`, and the qubits lie in `subspace` after the `flips`."""

    required: Guard
    subspace: Subspace
    flips: Flips


def as_parities(bound: BoundCondition, bit_count: int, always: Guard) -> Parities | None:
    width = len(bound.typed.qubits)
    if (generators := _joint_generators(bound, width, bit_count)) is None:
        return None

    def is_odd(mask: int) -> Guard:
        bits = (bit for bit in range(bit_count) if mask >> bit_count - 1 - bit & 1)
        return Guard(always.diagrams, always.diagrams.parity(bits))

    # The qubits are the high digits. After this, only one row has each pivot.
    rows = reduced_echelon(generators)
    on_qubits = {pivot - bit_count: row for pivot, row in rows.items() if pivot >= bit_count}
    required = always
    for row in (row for pivot, row in rows.items() if pivot < bit_count):
        required &= is_odd(row.z) if row.negative else ~is_odd(row.z)
    if not on_qubits:
        return Parities(required, Subspace(width, ()), ())
    at_zero = lightened(Pauli(0, row.z >> bit_count, row.negative) for row in on_qubits.values())
    flips = ((is_odd(row.z), width - 1 - pivot) for pivot, row in reversed(on_qubits.items()))
    subspace = stabilized_by([pauli.text(width) for pauli in at_zero])
    return Parities(required, subspace, tuple(flip for flip in flips if not flip[0].is_never))


def _joint_generators(bound: BoundCondition, width: int, bit_count: int) -> list[str] | None:
    """With the bits taken for more qubits. Each is a product of Z's."""
    moved = {
        symbol: replace(operand, positions=tuple(width + bit for bit in operand.positions))
        for symbol, operand in bound.operands.items()
    }
    # What is too wide or has no value like this may yet do for each value of the bits.
    with suppress(ProqError):
        formula = formula_of(replace(bound.typed, registers={**bound.typed.registers, **moved}))
        if (joint := subspace_where(width + bit_count, formula)).rank:
            return generators_of(joint.factors, joint.width)
    return None
