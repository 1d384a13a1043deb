"""One check's failure rates in each variant of the noise, and what the manifest says of them."""

import math
from typing import NamedTuple

import numpy as np

from qasmproq.hardware.flags import Flags
from qasmproq.hardware.paulis import Reals
from qasmproq.manifest import Prediction

# A right program at exactly the allowed noise must still be clear of the limit.
_HEADROOM = 1.04
_DIGITS = 3
# With no limit, a control that might never fail would make any failure of it stand for chaos.
_LEAST_SHARE_FOR_A_CONTROL = 0.25


class Estimate(NamedTuple):
    """`rates` has a row for each variant, with the rate of the check and then of each flag.

    They count the larger figure for each misread. `doubtful` is the rate by which that may be more
    than the smaller one.
    """

    check: Flags
    rates: Reals
    doubtful: Reals

    def prediction(self) -> Prediction:
        return self._stated(_hazard(self.rates).max(axis=0))

    def as_control_of(self, program: "Estimate") -> Prediction:
        """For a report that multiplies the program's prediction by observed over predicted here.

        A variant that raises the control's rates more than the program's would make a device of
        another variant seem better than it is. So this is the least that keeps the product safe.
        """
        control, own = (
            np.vstack([_hazard(one.rates), _hazard(one.rates) - _hazard(one.doubtful)])
            for one in (self, program)
        )
        ratios = np.divide(control, own, out=np.full_like(own, np.inf), where=own > 0).min(axis=0)
        worst = control.max(axis=0)
        safe = np.multiply(ratios, own.max(axis=0), out=worst.copy(), where=np.isfinite(ratios))
        return self._stated(np.maximum(safe, _LEAST_SHARE_FOR_A_CONTROL * worst))

    def _stated(self, hazards: Reals) -> Prediction:
        rate, *flags = (_rounded_up(-math.expm1(-_HEADROOM * hazard)) for hazard in hazards)
        of_flags = zip(flags, self.check.must_be_zero(), strict=True)
        return Prediction(rate, tuple(flag if is_zero else None for flag, is_zero in of_flags))


def _hazard(rates: Reals) -> Reals:
    """The mean number of faults that gives a rate. Unlike the rate, it grows with the noise."""
    return -np.log1p(-np.minimum(rates, 1 - np.finfo(float).eps))


def _rounded_up(rate: float) -> float:
    if rate <= 0:
        return 0.0
    scale = math.pow(10, _DIGITS - 1 - math.floor(math.log10(rate)))
    return math.ceil(rate * scale) / scale
