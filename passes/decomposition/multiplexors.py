"""Multiplexed rotations on k controls, with at most 2^k two-qubit gates."""

from typing import Literal

import numpy as np

from ..circuit import Gate
from ..instructions import Angles, Multiplexor
from ..tolerances import ROUNDOFF


def multiplexor_gates(multiplexor: Multiplexor) -> list[Gate]:
    gates, closing = parity_walk(multiplexor, "cx")
    # Either direction is right. Mirrored, an Ry after an Rz cancels the CX between them.
    return gates + closing if multiplexor.axis == "rz" else closing + gates[::-1]


def parity_walk(
    multiplexor: Multiplexor, link: Literal["cx", "cz"]
) -> tuple[list[Gate], list[Gate]]:
    """The gates up to the last rotation, and the links that close the walk.

    A link from a control that is 1 reverses the later rotations. So each parity of the controls
    gets one Walsh coefficient of the angles, and in Gray order neighbours are one link apart.
    """
    *controls, target = multiplexor.qubits
    links = [Gate(link, (control, target)) for control in reversed(controls)]

    def links_of(parity: int) -> list[Gate]:
        return [links[bit] for bit in range(parity.bit_length()) if parity >> bit & 1]

    coefficients = walsh_coefficients(multiplexor.angles).tolist()
    gates: list[Gate] = []
    linked = 0
    for step in range(len(coefficients)):
        parity = step ^ (step >> 1)
        if abs(coefficients[parity]) > ROUNDOFF:
            gates += links_of(linked ^ parity)
            gates.append(Gate(multiplexor.axis, (target,), (coefficients[parity],)))
            linked = parity
    return gates, links_of(linked)


def walsh_coefficients(angles: Angles) -> Angles:
    for _ in range(len(angles).bit_length() - 1):
        even, odd = angles[::2], angles[1::2]
        angles = np.concatenate([even + odd, even - odd]) / 2
    return angles
