"""The matrices of the gates that a program may call without defining them.

They are written out here because Qiskit takes a second to load, and lacks some of Braket's.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from qasmproq.passes.circuit import Gate, GateName, Matrix
from qasmproq.passes.gates import target_matrix
from qasmproq.source.standard_gates import STANDARD_GATES


@dataclass(frozen=True)
class LibraryGate:
    """`matrix` takes the angles and acts on the `targets`, which follow the `controls`."""

    parameters: int
    targets: int
    matrix: Callable[..., Matrix]
    controls: int = 0


def _one_qubit(name: GateName, parameters: int = 0) -> LibraryGate:
    return LibraryGate(parameters, 1, lambda *angles: target_matrix(Gate(name, (0,), angles)))


def _diagonal(*phases: float) -> Matrix:
    return np.diag([cmath.exp(1j * phase) for phase in phases])


def _u(theta: float, phi: float, lam: float) -> Matrix:
    return target_matrix(Gate("u3", (0,), (theta, phi, lam)))


def _rotation(theta: float, *axes: Matrix) -> Matrix:
    """About a product of one-qubit operators that square to 1."""
    axis = np.kron(*axes) if len(axes) > 1 else axes[0]
    return np.asarray(math.cos(theta / 2) * np.eye(len(axis)) - 1j * math.sin(theta / 2) * axis)


def _equatorial(phi: float) -> Matrix:
    return np.asarray(math.cos(phi) * _X + math.sin(phi) * _Y)


def _exchange(stay: complex, move: complex) -> Matrix:
    return np.array([[1, 0, 0, 0], [0, stay, move, 0], [0, move, stay, 0], [0, 0, 0, 1]], complex)


def _either(if_zero: Matrix, if_one: Matrix) -> Matrix:
    return np.asarray(np.kron(np.diag([1, 0]), if_zero) + np.kron(np.diag([0, 1]), if_one))


_I = np.eye(2, dtype=np.complex128)
_X, _Y, _Z = (target_matrix(Gate(name, (0,))) for name in ("x", "y", "z"))
_FIXED: tuple[GateName, ...] = ("h", "x", "y", "z", "s", "sdg", "t", "tdg", "sx")
_ROTATIONS: tuple[GateName, ...] = ("rx", "ry", "rz")

_GATES: dict[str, LibraryGate] = {
    **{name: _one_qubit(name) for name in _FIXED},
    **{name: _one_qubit(name, 1) for name in _ROTATIONS},
    **dict.fromkeys(("u", "u3"), _one_qubit("u3", 3)),
    **dict.fromkeys(("p", "u1"), LibraryGate(1, 1, lambda lam: _diagonal(0, lam))),
    **dict.fromkeys(("u0", "delay"), LibraryGate(1, 1, lambda duration: _I)),
    "id": LibraryGate(0, 1, lambda: _I),
    "sxdg": LibraryGate(0, 1, lambda: target_matrix(Gate("sx", (0,))).conj()),
    "u2": LibraryGate(2, 1, lambda phi, lam: _u(math.pi / 2, phi, lam)),
    "cu": LibraryGate(4, 1, lambda *angles: cmath.exp(1j * angles[3]) * _u(*angles[:3]), 1),
    "swap": LibraryGate(0, 2, lambda: _exchange(0, 1)),
    "iswap": LibraryGate(0, 2, lambda: _exchange(0, 1j)),
    "ecr": LibraryGate(0, 2, lambda: np.asarray(np.kron(_X, _I) - np.kron(_Y, _X)) / math.sqrt(2)),
    "rxx": LibraryGate(1, 2, lambda theta: _rotation(theta, _X, _X)),
    "ryy": LibraryGate(1, 2, lambda theta: _rotation(theta, _Y, _Y)),
    "rzz": LibraryGate(1, 2, lambda theta: _rotation(theta, _Z, _Z)),
    "rccx": LibraryGate(0, 2, lambda: _either(_Z, _Y), 1),
    "rc3x": LibraryGate(0, 2, lambda: 1j * _either(_Z, _Y), 2),
    # Those that only Braket has.
    "pswap": LibraryGate(1, 2, lambda phi: _exchange(0, cmath.exp(1j * phi))),
    "xy": LibraryGate(1, 2, lambda phi: _exchange(math.cos(phi / 2), 1j * math.sin(phi / 2))),
    "cphaseshift00": LibraryGate(1, 2, lambda phi: _diagonal(phi, 0, 0, 0)),
    "cphaseshift01": LibraryGate(1, 2, lambda phi: _diagonal(0, phi, 0, 0)),
    "cphaseshift10": LibraryGate(1, 2, lambda phi: _diagonal(0, 0, phi, 0)),
    "gpi": LibraryGate(1, 1, _equatorial),
    "gpi2": LibraryGate(1, 1, lambda phi: _rotation(math.pi / 2, _equatorial(phi))),
    "prx": LibraryGate(2, 1, lambda theta, phi: _rotation(theta, _equatorial(phi))),
    "ms": LibraryGate(3, 2, lambda a, b, theta: _rotation(theta, _equatorial(a), _equatorial(b))),
}
_CONTROLLED = {
    **{f"c{name}": (name, 1) for name in ("x", "y", "z", "h", "sx", "p", "u1", "u3", "swap")},
    **{f"c{name}": (name, 1) for name in _ROTATIONS},
    "ccx": ("x", 2),
    "c3x": ("x", 3),
    "c4x": ("x", 4),
    "c3sqrtx": ("sx", 3),
}
_GATES |= {name: replace(_GATES[base], controls=n) for name, (base, n) in _CONTROLLED.items()}

LIBRARY = _GATES | {spelling: _GATES[gate.name] for spelling, gate in STANDARD_GATES.items()}
