"""Microsoft's QDK, where `end` fails the whole run."""

from qasmproq.program.pitfalls import Pitfall
from qasmproq.targets.target import Target

QDK = Target(
    "qdk",
    "QDK",
    cannot_measure_in=frozenset({"box"}),
    has_physical_qubits=False,
    has_working_end=False,
    may_reverse_registers=True,
    has_working_rx_pi=False,
    pitfalls=dict.fromkeys(
        (Pitfall.UNBOUNDED_BITS, Pitfall.UNBOUNDED_STORE, Pitfall.REVERSED_REGISTER), "QDK"
    ),
)
