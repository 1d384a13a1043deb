"""Verifying that a rotation takes a subspace onto the basis states that a rule accepts.

The rules here read qubits: bit q is the value of qubit q.
"""

import math
import random
from collections.abc import Sequence

import numpy as np

from ..circuit import Circuit, Operation
from ..outcome_rule import Rule, all_zero
from ..subspace.dense import basis_of
from ..subspace.forms import Form, Subspace
from .complements import complement_rule_error, has_complement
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
    circuit = Circuit(width, 0, rotation)
    if width <= MAX_SIMULATED_WIDTH and can_simulate(circuit, predicate):
        return simulated_readout_error(circuit, rule, predicate)
    if has_complement(factored):
        distance = complement_rule_error(rotation, rule, factored)
        return factorisation_error(predicate, factored) + distance
    try:
        frame = product_frame(rotation, factored)
    except NoFrame:
        return math.inf
    return factorisation_error(predicate, factored) + _disagreement(frame, rule, width)


def simulated_readout_error(rotation: Circuit, rule: Rule, predicate: Subspace) -> float:
    """The same on random vectors, with the aux qubits of `rotation` in |0>."""
    width = rotation.width + rotation.aux
    probes, basis = gaussian_probes(1 << rotation.width), basis_of(predicate)
    clean_aux = np.eye(1 << rotation.aux, 1)
    whole, inside = (
        simulate(rotation.operations, np.kron(vectors, clean_aux).astype(np.complex128))
        for vectors in (probes, basis @ (basis.conj().T @ probes))
    )
    accepted = np.array([[rule.accepts(_digits(state, width))] for state in range(1 << width)])
    return float(np.linalg.norm(accepted * whole - inside))


def _disagreement(frame: Frame, rule: Rule, width: int) -> float:
    if frame.zeros is not None and rule == all_zero(rule.bits):
        return frame.error_of_reading(rule.bits, width)
    states = sample_states(frame.landmarks, width, _SAMPLES, random.Random(0))
    agree = all(rule.accepts(_digits(state, width)) == frame.contains(state) for state in states)
    return 2 * frame.error if agree else math.inf


def _digits(state: int, width: int) -> list[int]:
    return list(map(int, f"{state:0{width}b}"))
