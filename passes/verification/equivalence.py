"""Showing that a rewritten circuit does what the original does, in linear time at any width.

This shares no code with the rewrites but the matrices of the gates.
"""

import cmath
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from itertools import zip_longest
from math import pi

import numpy as np

from ..circuit import Circuit, Gate, GateName, Matrix, Measure, Operation, qubits_of
from ..gates import relabel, target_matrix
from ..tolerances import TRANSLATION_ACCURACY

# Successive one-qubit gates on one qubit, each as its name and angles.
_Run = tuple[tuple[GateName, tuple[float, ...]], ...]

_IDENTITY = np.eye(2, dtype=np.complex128)
_H: _Run = (("h", ()),)
_S: _Run = (("s", ()),)


def is_equivalent(original: Sequence[Operation], rewritten: Sequence[Operation]) -> bool:
    """For rewrites that change only one-qubit gates, or exchange cz for a gate that is like it.

    All other operations must match in order. Each is a contraction, so the distance between the
    circuits is at most the sum of the distances between the runs that they separate. Runs may
    differ by an `rz` before a cz, which it passes, or a measurement, which makes its phase global.
    """
    if original == rewritten:
        return True
    distance = 0.0
    # The angle of the `rz` that `rewritten` has yet to apply to each qubit.
    owed: dict[int, float] = {}
    for first, second in zip_longest(_normal_form(original), _normal_form(rewritten)):
        if first is None or second is None or first[0] != second[0]:
            return False
        operation = first[0]
        is_cz = isinstance(operation, Gate) and operation.name == "cz"
        up_to_rz = is_cz or isinstance(operation, Measure)
        for qubit in qubits_of(operation) if operation else {*first[1], *second[1], *owed}:
            runs = first[1].get(qubit, ()), second[1].get(qubit, ())
            gap, angle = _distance(*runs, owed.pop(qubit, 0.0), up_to_rz)
            distance += gap
            if is_cz:
                owed[qubit] = angle
    return distance <= TRANSLATION_ACCURACY


def is_deferral_of(deferred: Circuit, original: Circuit) -> bool:
    """Whether the final measurements of `deferred` read, in order, what those of `original` do.

    Each must read a copy made on a fresh qubit, or an aux qubit that nothing has touched since.
    """
    width = original.width
    end = len(deferred.operations) - sum(isinstance(o, Measure) for o in original.operations)
    gates, readings = iter(deferred.operations[:end]), iter(deferred.operations[end:])
    fresh = set(range(width, width + deferred.aux))
    places = {qubit: qubit for qubit in range(width)}
    for operation in original.operations:
        step = next(readings if isinstance(operation, Measure) else gates, None)
        if step is None:
            return False
        if isinstance(operation, Measure) and operation.qubit < width:
            copy = qubits_of(step)[0]
            is_copied = next(gates, None) == Gate("cx", (operation.qubit, copy))
            if not is_copied or step != Measure(copy) or copy not in fresh:
                return False
            fresh.remove(copy)
            continue
        for qubit, place in zip(qubits_of(operation), qubits_of(step), strict=False):
            if qubit not in places and place in fresh:
                fresh.remove(place)
                places[qubit] = place
        if not places.keys() >= {*qubits_of(operation)} or relabel([operation], places) != (step,):
            return False
        if isinstance(operation, Measure):
            del places[operation.qubit]
    return next(gates, None) is None


def without_ran_bit(operations: Sequence[Operation]) -> list[Operation] | None:
    """None unless the second measurement reads the qubit of the first, just after a flip."""
    at, first = next((at, o) for at, o in enumerate(operations) if isinstance(o, Measure))
    if [*operations[at + 1 : at + 3]] != [Gate("x", (first.qubit,)), first]:
        return None
    return [*operations[: at + 2], *operations[at + 3 :]]


def _normal_form(
    operations: Sequence[Operation],
) -> Iterator[tuple[Operation | None, dict[int, _Run]]]:
    """Each operation that is no one-qubit gate, with the runs before it; then None with the rest.

    Each gate that is like cz is written as cz.
    """
    runs: defaultdict[int, list[tuple[GateName, tuple[float, ...]]]] = defaultdict(list)
    for operation in operations:
        qubits = qubits_of(operation)
        if isinstance(operation, Gate) and len(qubits) == 1:
            runs[qubits[0]].append((operation.name, operation.angles))
        elif isinstance(operation, Gate) and (sides := _around_cz(operation)):
            ended = {}
            for qubit, (before, after) in zip(qubits, sides, strict=True):
                ended[qubit], runs[qubit] = (*runs[qubit], *before), [*after]
            yield Gate("cz", tuple(sorted(qubits))), ended
        else:
            yield operation, {qubit: tuple(runs.pop(qubit, ())) for qubit in qubits}
    yield None, {qubit: tuple(run) for qubit, run in runs.items()}


def _around_cz(gate: Gate) -> list[tuple[_Run, _Run]] | None:
    """For each qubit, the runs before and after a cz that make `gate` with it."""
    match gate.name:
        case "cz":
            return [((), ()), ((), ())]
        case "cx":
            return [((), ()), (_H, _H)]
        case "ecr":
            return [(_S, (("x", ()),)), ((("sx", ()), *_H), _H)]
        case "rzz" if gate.angles == (pi / 2,):
            return [(_S, ()), (_S, ())]
        case "ms" if gate.angles[2] == pi / 2:
            axes = gate.angles[:2]
            return [((("rz", (-axis,)), *_H, *_S), (*_H, ("rz", (axis,)))) for axis in axes]
    return None


@lru_cache(maxsize=1024)
def _distance(first: _Run, second: _Run, owed: float, up_to_rz: bool) -> tuple[float, float]:
    """Between rz(owed) then `first`, and `second` then rz(angle). Gives that angle too.

    In the Frobenius norm, up to a phase. The angle is 0 unless `up_to_rz`.
    """
    if first == second and not owed:
        return 0.0, 0.0
    rest = _matrix((("rz", (owed,)), *first)) @ _matrix(second).conj().T
    angle = cmath.phase(rest[1, 1] * rest[0, 0].conjugate()) if up_to_rz else 0.0
    wanted = _matrix((("rz", (angle,)),))
    phase = cmath.rect(1, cmath.phase(np.vdot(wanted, rest)))
    return float(np.linalg.norm(wanted * phase - rest)), angle


def _matrix(run: _Run) -> Matrix:
    matrices = [target_matrix(Gate(name, (0,), angles)) for name, angles in reversed(run)]
    return reduce(np.matmul, matrices) if run else _IDENTITY
