"""The oracle's gate matrices. The first operand is the most significant bit of an index."""

from cmath import exp
from math import cos, pi, sin

import numpy as np
from scipy.linalg import schur

from tests.properties.meaning.arithmetic import require

# An eigenvalue nearer to -1 than this could fall on either side of the branch cut.
CUT_MARGIN = 1e-3

X, Y, Z = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
H = (X + Z) / 2**0.5
SWAP = np.eye(4)[[0, 2, 1, 3]]


def u(theta, phi, lam):
    c, s = cos(theta / 2), sin(theta / 2)
    return np.array([[c, -exp(1j * lam) * s], [exp(1j * phi) * s, exp(1j * (phi + lam)) * c]])


def phase(angle):
    return np.diag([1, exp(1j * angle)])


def rotation(axis, angle):
    return cos(angle / 2) * np.eye(2) - 1j * sin(angle / 2) * axis


def controlled(matrix, value=1):
    size = len(matrix)
    result = np.eye(2 * size, dtype=complex)
    block = slice(value * size, (value + 1) * size)
    result[block, block] = matrix
    return result


MATRICES = {
    "id": lambda: np.eye(2),
    "x": lambda: X,
    "y": lambda: Y,
    "z": lambda: Z,
    "h": lambda: H,
    "s": lambda: phase(pi / 2),
    "sdg": lambda: phase(-pi / 2),
    "t": lambda: phase(pi / 4),
    "tdg": lambda: phase(-pi / 4),
    "sx": lambda: H @ phase(pi / 2) @ H,
    "p": phase,
    "rx": lambda angle: rotation(X, angle),
    "ry": lambda angle: rotation(Y, angle),
    "rz": lambda angle: rotation(Z, angle),
    "U": u,
    "gphase": lambda angle: np.array([[exp(1j * angle)]]),
    "cx": lambda: controlled(X),
    "cy": lambda: controlled(Y),
    "cz": lambda: controlled(Z),
    "ch": lambda: controlled(H),
    "swap": lambda: SWAP,
    "cp": lambda angle: controlled(phase(angle)),
    "crx": lambda angle: controlled(rotation(X, angle)),
    "cry": lambda angle: controlled(rotation(Y, angle)),
    "crz": lambda angle: controlled(rotation(Z, angle)),
    "cu": lambda theta, phi, lam, gamma: controlled(exp(1j * gamma) * u(theta, phi, lam)),
    "ccx": lambda: controlled(controlled(X)),
    "cswap": lambda: controlled(SWAP),
}


def _signature(matrix_of):
    parameters = matrix_of.__code__.co_argcount
    return parameters, len(matrix_of(*[0] * parameters)).bit_length() - 1


# The numbers of parameters and of qubits.
SIGNATURES = {name: _signature(matrix_of) for name, matrix_of in MATRICES.items()}


def modified(matrix, modifier, argument):
    if modifier == "inv":
        return matrix.conj().T
    if modifier == "pow":
        return _power(matrix, argument)
    for _ in range(int(argument or 1)):
        matrix = controlled(matrix, int(modifier == "ctrl"))
    return matrix


def _power(matrix, exponent):
    diagonal, vectors = schur(matrix, output="complex")
    eigenvalues = np.diag(diagonal)
    require(exponent % 1 == 0 or min(abs(eigenvalues + 1)) > CUT_MARGIN)
    return vectors * np.exp(1j * exponent * np.angle(eigenvalues)) @ vectors.conj().T


def _order(tensor, qubits):
    return [*qubits, *(axis for axis in range(tensor.ndim) if axis not in qubits)]


def rows_by(qubits, tensor):
    """A tensor with an axis for each qubit, as a matrix with a row for each value of `qubits`."""
    return tensor.transpose(_order(tensor, qubits)).reshape(2 ** len(qubits), -1)


def applied(matrix, qubits, tensor):
    result = (matrix @ rows_by(qubits, tensor)).reshape(tensor.shape)
    return result.transpose(np.argsort(_order(tensor, qubits)))
