"""How many chances a gate gives noise. Simulated noise and the allowance for it both count so."""

from qasmproq.program.steps import REFLECTIONS, Step

# From about five controls on, decompositions that grow linearly are the cheaper.
_CX_FOR_EACH_CONTROL = 24


def faults_of(step: Step) -> list[tuple[int, ...]]:
    """The one or two qubits of each gate that hardware would run for a step with one target.

    A gate that takes several CX counts as that many two-qubit gates, and as many on one qubit.
    """
    if len(step.qubits) < 2:
        return [step.qubits] if step.qubits else []
    *controls, target = step.qubits
    if len(controls) == 1 and step.name in REFLECTIONS:
        return [step.qubits]
    count = min(2 ** (len(controls) + 1) - 2, _CX_FOR_EACH_CONTROL * len(controls))
    pairs = ((controls[n % len(controls)], target) for n in range(count))
    return [fault for pair in pairs for fault in (pair, (target,))]
