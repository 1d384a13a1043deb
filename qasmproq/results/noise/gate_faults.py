"""How many chances a gate gives noise. Simulated noise and the allowance for it both count so."""

from qasmproq.lowering.nodes import Primitive

# With one control, these are a CX between one-qubit gates that merge with their neighbours.
_REFLECTIONS = ("x", "y", "z", "h")
# From about five controls on, decompositions that grow linearly are the cheaper.
_CX_FOR_EACH_CONTROL = 24


def faults_of(gate: Primitive) -> list[tuple[int, ...]]:
    """The positions of the one or two qubits of each gate that hardware would run for it.

    A gate that takes several CX counts as that many two-qubit gates, and as many on one qubit.
    """
    controls = target = len(gate.qubits) - 1
    if controls <= 0:
        return [(0,)] * len(gate.qubits)
    if controls == 1 and gate.name in _REFLECTIONS:
        return [(0, 1)]
    count = min(2 ** (controls + 1) - 2, _CX_FOR_EACH_CONTROL * controls)
    return [fault for n in range(count) for fault in ((n % controls, target), (target,))]
