"""Qiskit's states and Paulis as the text of a predicate, which is still in Qiskit's order."""

import re
from collections.abc import Iterable

import numpy as np
from qiskit.quantum_info import Pauli, PauliList, StabilizerState, Statevector

from qasmproq.diagnostics import error
from qasmproq.language.limits import MAX_DIRECTIVE_LENGTH
from qasmproq.language.tokens import quoted

_KINDS = (
    'a predicate is text such as "|00> + |11>", a Statevector, a StabilizerState, or Paulis such '
    'as ["XX", "-ZZ"]; for amplitudes or a circuit, give `Statevector(...)` of them'
)
# Relative to the largest amplitude, this much is left of a zero after a simulation.
_ROUNDOFF = 1e-15
# Up to so many terms read better as a sum of kets, unless they are most of the vector.
_MOST_KETS = 64
# The characters that the qubits, the name and the options may take beside the predicate.
_REST_OF_DIRECTIVE = 10_000


def predicate_text(predicate: object, width: int) -> str:
    if isinstance(predicate, Statevector):
        return _vector_text(predicate, width)
    if isinstance(predicate, StabilizerState):
        predicate = predicate.clifford.to_labels(mode="S")
    elif isinstance(predicate, Pauli):
        predicate = [predicate]
    if not isinstance(predicate, list | tuple | set | frozenset | PauliList):
        raise error(None, f"a {type(predicate).__name__} is no predicate", _KINDS)
    return _stabilizers_text(predicate, width)


def _require_width(own: int | None, width: int) -> None:
    if own is None:
        raise error(None, "the Statevector is not a state of qubits", "it needs 2^n amplitudes")
    if own != width:
        raise error(None, f"the predicate is on {own} qubits, but the list of qubits has {width}")


def _stabilizers_text(paulis: Iterable[object], width: int) -> str:
    labels = []
    for pauli in paulis:
        label = pauli.to_label() if isinstance(pauli, Pauli) else pauli
        if not isinstance(label, str) or not re.fullmatch(r"[-+]?[ij]?[IXYZ]+", label):
            raise error(None, f"{quoted(repr(pauli))} is no Pauli", _KINDS)
        if not label.isupper():
            raise error(None, f"`{label}` has no eigenvalue +1", "a stabilizer's sign is + or -")
        _require_width(len(label.lstrip("+-")), width)
        labels.append(label.removeprefix("+"))
    if not labels:
        raise error(None, "the list of Paulis is empty", _KINDS)
    return f"stabilizers({', '.join(labels)})"


def _vector_text(vector: Statevector, width: int) -> str:
    _require_width(vector.num_qubits, width)
    parts = np.array([vector.data.real, vector.data.imag])
    if not (np.isfinite(parts).all() and parts.any()):
        raise error(None, "the Statevector is no state", "it must be finite, and not zero")
    parts[np.abs(parts) < _ROUNDOFF * np.abs(parts).max()] = 0
    support = np.flatnonzero(parts.any(axis=0))
    size, longest = parts.shape[1], MAX_DIRECTIVE_LENGTH - _REST_OF_DIRECTIVE
    # No term is shorter than three characters.
    if 3 * len(support) <= longest:
        if 3 * size > longest or len(support) <= min(_MOST_KETS, size // 2):
            text = " + ".join(f"{_coefficient(*parts[:, k])}|{k:0{width}b}>" for k in support)
        else:
            text = f"state([{', '.join(_number(*pair) for pair in parts.T)}])"
        if len(text) <= longest:
            return text
    message = f"the Statevector has {len(support):,} amplitudes, too many for one assertion"
    raise error(None, message, "assert a StabilizerState, a condition, or fewer qubits at a time")


def _coefficient(real: float, imaginary: float) -> str:
    text = _number(real, imaginary)
    return f"({text})*" if imaginary or real < 0 else "" if real == 1 else text


def _number(real: float, imaginary: float) -> str:
    if not imaginary:
        return repr(float(real)) if real else "0"
    return f"{float(real)!r}{float(imaginary):+}im" if real else f"{float(imaginary)!r}im"
