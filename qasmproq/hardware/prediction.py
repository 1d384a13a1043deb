"""How often a device's noise alone fails each check, and raises each flag, in a right program."""

from collections.abc import Sequence

import numpy as np

from qasmproq.device import Device
from qasmproq.hardware.estimate import Estimate
from qasmproq.hardware.fault_bound import fault_bounds
from qasmproq.hardware.flags import Flags
from qasmproq.hardware.native_circuit import NativeCircuit
from qasmproq.hardware.noisy_circuit import noisy_circuit
from qasmproq.hardware.simulated_rates import simulated_rates

__all__ = ["Estimate", "Flags", "predict"]


def predict(circuit: NativeCircuit, device: Device, checks: Sequence[Flags]) -> list[Estimate]:
    """`checks` are in the order of their stages. The circuit uses only working qubits and couplers.

    A bound from Pauli faults holds at any width. Where it is loose, a simulation may lower it.
    The program's own bits get only the bound, which counts every fault that can change one.
    """
    own = [check for check in checks if check.are_own]
    of_own = fault_bounds(noisy_circuit(circuit, device, own), own) if own else iter(())
    added = [check for check in checks if not check.are_own]
    of_added = iter(_of_added_flags(circuit, device, added) if added else ())
    return [next(of_own).most if check.are_own else next(of_added) for check in checks]


def _of_added_flags(
    circuit: NativeCircuit, device: Device, checks: Sequence[Flags]
) -> list[Estimate]:
    steps = noisy_circuit(circuit, device, checks)
    bounds = list(fault_bounds(steps, checks))
    estimates = [bound.most for bound in bounds]
    if loose := [index for index, bound in enumerate(bounds) if bound.is_loose]:
        for index, rates in enumerate(simulated_rates(steps, checks[: loose[-1] + 1])):
            least, most, is_loose = bounds[index]
            if is_loose:
                estimates[index] = most._replace(rates=np.clip(rates, least, most.rates))
    return estimates
