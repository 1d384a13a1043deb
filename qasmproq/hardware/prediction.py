"""How often a device's noise alone fails each check, and raises each flag, in a right program."""

import math
from collections.abc import Sequence

import numpy as np

from qasmproq.device import Device
from qasmproq.hardware.fault_bound import fault_bounds
from qasmproq.hardware.flags import Flags
from qasmproq.hardware.native_circuit import NativeCircuit
from qasmproq.hardware.noisy_circuit import noisy_circuit
from qasmproq.hardware.simulated_rates import simulated_rates
from qasmproq.manifest import Prediction

__all__ = ["Flags", "predict"]

# A right program at exactly the allowed noise must still be clear of the limit.
_HEADROOM = 1.04
_DIGITS = 3


def predict(circuit: NativeCircuit, device: Device, checks: Sequence[Flags]) -> list[Prediction]:
    """`checks` are in the order of their stages. The rates err on the high side.

    A bound from Pauli faults holds at any width. Where it is loose, a simulation may lower it.
    """
    steps = noisy_circuit(circuit, device, checks)
    bounds = list(fault_bounds(steps, checks))
    rates = [bound.most for bound in bounds]
    if loose := [index for index, bound in enumerate(bounds) if not bound.is_tight]:
        for index, simulated in enumerate(simulated_rates(steps, checks[: loose[-1] + 1])):
            rates[index] = np.clip(simulated, bounds[index].least, bounds[index].most)
    return [
        Prediction(
            _stated(rate),
            tuple(
                _stated(flag) if is_zero else None
                for flag, is_zero in zip(flags, check.must_be_zero(), strict=True)
            ),
        )
        for check, (rate, *flags) in zip(checks, rates, strict=True)
    ]


def _stated(rate: float) -> float:
    """With headroom, and rounded up."""
    rate = 1 - math.pow(1 - rate, _HEADROOM)
    if rate <= 0:
        return 0.0
    scale = 10.0 ** (_DIGITS - 1 - math.floor(math.log10(rate)))
    return math.ceil(rate * scale) / scale
