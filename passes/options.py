"""What the user may choose about a check."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Options:
    """`level` 0 is the paper's plain construction, 1 the default, and 2 searches longer.

    With `deferred`, each measurement of an asserted qubit will cost a CX to an aux qubit.
    A check that will be `routed` on a device is built as a chain, and not as a shallow tree.
    A counter may take up to `counter_aux` aux qubits, beyond `max_aux`, if it saves most gates.
    For a `noiseless` simulation, large unitaries are not fitted: that takes longer than it saves.
    """

    level: int = 1
    max_aux: int = 1
    deferred: bool = False
    routed: bool = False
    noiseless: bool = False
    counter_aux: int = 0
