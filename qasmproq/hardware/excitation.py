"""How likely a qubit is to be 1 while it relaxes, since only a 1 decays."""

from collections.abc import Sequence
from itertools import count

import stim

from qasmproq.hardware.noisy_circuit import Damping, Measurement, Step, Unitary, UnknownGate
from qasmproq.hardware.paulis import is_clifford, key_of


def excitations(steps: Sequence[Step]) -> list[float]:
    """For each `Damping`, that chance without noise. After a gate that is not Clifford it is 1."""
    simulator = stim.TableauSimulator()
    spare_wires = count(1 + max((max(step.wires) for step in steps), default=0))
    tableaus: dict[bytes, stim.Tableau] = {}
    unknown: set[int] = set()
    chances: list[float] = []
    for step in steps:
        is_known = unknown.isdisjoint(step.wires)
        if isinstance(step, Damping):
            chances.append((1 - simulator.peek_z(*step.wires)) / 2 if is_known else 1.0)
        elif isinstance(step, Unitary) and is_known and is_clifford(step.matrix):
            if (key := key_of(step.matrix)) not in tableaus:
                tableaus[key] = stim.Tableau.from_unitary_matrix(step.matrix, endian="big")
            simulator.do_tableau(tableaus[key], step.wires)
        elif isinstance(step, Unitary | UnknownGate):
            unknown.update(step.wires)
        elif isinstance(step, Measurement) and is_known and not simulator.peek_z(*step.wires):
            # A copy stands for both outcomes at once.
            simulator.cx(*step.wires, next(spare_wires))
    return chances
