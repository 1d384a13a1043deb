"""A condition on measured bits as a claim on the qubits that still hold their results.

Measuring commutes with the condition's projector, so a gate before the measurement can be judged by
it as by any other.
"""

from collections.abc import Sequence

from qasmproq.localisation.claims import Claim
from qasmproq.passes.logic.formulas import Formula, qubits_in, substituted
from qasmproq.passes.subspace.conditions import subspace_where
from qasmproq.passes.subspace.placement import placed
from qasmproq.program.values import Pending, Unknown

LOST = Claim((), {}, is_lost=True)


def claim_on_results(formula: Formula, bits: Sequence[int | Pending]) -> Claim:
    """Raises `Unknown` for a result that two of the bits hold."""
    places: dict[int, int] = {}
    values: dict[int, int] = {}
    qubits: list[int] = []
    for number in dict.fromkeys(qubits_in(formula)):
        if not isinstance(bit := bits[number], Pending):
            values[number] = bit
        elif bit.source in qubits:
            raise Unknown(bit)
        else:
            places[number] = len(qubits)
            qubits.append(bit.source)
    subspace = subspace_where(max(1, len(qubits)), substituted(formula, places, values))
    return Claim(placed(subspace, qubits), {}) if subspace.rank else LOST
