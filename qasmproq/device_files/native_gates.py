"""Which of a device's gates are used."""

from collections.abc import Collection, Sequence

from qasmproq.device_files.fields import Origin, short_name

# In order of preference. IBM's `rx` and `rzz` are left aside: a job must opt in to them.
IBM_ONE_QUBIT_SETS = (("rz", "sx", "x"), ("rz", "sx"))
IBM_TWO_QUBIT_GATES = ("cz", "ecr", "cx")
BRAKET_ONE_QUBIT_SETS = (("prx",), ("rx", "rz"), ("gpi", "gpi2"))
BRAKET_TWO_QUBIT_GATES = ("cz", "zz", "ms")
# The others are the same gate in both directions.
DIRECTED_GATES = ("ecr", "cx")

_MOST_LISTED = 12
_NO_DEVICE = "choose another device, or compile without --device and transpile the output"


def one_qubit_gates(
    offered: Collection[str], usable: Sequence[tuple[str, ...]], origin: Origin
) -> tuple[str, ...]:
    for gates in usable:
        if all(gate in offered for gate in gates):
            return gates
    needed = " or ".join("+".join(gates) for gates in usable)
    cause = f"the device's gates are {_listed(offered)}, but its one-qubit gates must be {needed}"
    raise origin.fault(cause, _NO_DEVICE if offered else None)


def two_qubit_gates(offered: Collection[str], usable: Sequence[str], origin: Origin) -> list[str]:
    if gates := [gate for gate in usable if gate in offered]:
        return gates
    needed = " or ".join(usable)
    cause = f"the device's gates are {_listed(offered)}, but its two-qubit gate must be {needed}"
    raise origin.fault(cause, _NO_DEVICE)


def _listed(gates: Collection[str]) -> str:
    names = [short_name(gate) for gate in sorted(gates)[:_MOST_LISTED]]
    return ", ".join(names + ["..."] * (len(gates) > _MOST_LISTED)) or "not listed"
