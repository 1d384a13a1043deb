"""Verifying that a rotation takes a subspace onto the basis states that a rule accepts.

The rules here read qubits: bit q is the value of qubit q.
"""

import math
import random
from collections.abc import Sequence

import numpy as np

from ..circuit import Circuit, Operation
from ..outcome_rule import Rule
from ..subspace.dense import basis_of
from ..subspace.forms import Form, Subspace
from .dense_simulation import MAX_SIMULATED_WIDTH, can_simulate, gaussian_probes, simulate
from .factorisation import factorisation_error
from .frames import Frame, NoFrame, frame_of, product_frame, sample_states

_SAMPLES = 128


def factor_error(rotation: Sequence[Operation], rule: Rule, form: Form) -> float:
    """For a form with no parts. A frame of listed states is compared on every one of them."""
    try:
        frame = frame_of(rotation, form)
    except NoFrame:
        return math.inf
    listed = all(rule.accepts(_digits(state, form.width)) for state in frame.landmarks)
    return _disagreement(frame, rule, form.width) if listed else math.inf


def readout_error(
    rotation: tuple[Operation, ...], rule: Rule, predicate: Subspace, factored: Subspace
) -> float:
    """The distance of U† A U from the projector, where A keeps the accepted basis states."""
    width = predicate.width
    if width <= MAX_SIMULATED_WIDTH and can_simulate(Circuit(width, 0, rotation), predicate):
        probes, basis = gaussian_probes(1 << width), basis_of(predicate)
        accepted = np.array([[rule.accepts(_digits(state, width))] for state in range(1 << width)])
        inside = simulate(rotation, basis @ (basis.conj().T @ probes))
        return float(np.linalg.norm(accepted * simulate(rotation, probes) - inside))
    try:
        frame = product_frame(rotation, factored)
    except NoFrame:
        return math.inf
    return factorisation_error(predicate, factored) + _disagreement(frame, rule, width)


def _disagreement(frame: Frame, rule: Rule, width: int) -> float:
    states = sample_states(frame.landmarks, width, _SAMPLES, random.Random(0))
    agree = all(rule.accepts(_digits(state, width)) == frame.contains(state) for state in states)
    return 2 * frame.error if agree else math.inf


def _digits(state: int, width: int) -> list[int]:
    return list(map(int, f"{state:0{width}b}"))
