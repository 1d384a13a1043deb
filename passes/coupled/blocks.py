"""Runs of gates on one pair of qubits, in which a swap merges with its neighbours."""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np

from ..circuit import Gate, Matrix, Measure, qubits_of
from ..decomposition.peephole import simplify
from ..decomposition.unitaries import gates_of
from ..gates import target_matrix
from ..tolerances import BLOCK_ACCURACY
from ..verification.tableaus import is_clifford
from .relaying import relay_gates
from .routes import Relay, Routed, Swap, two_qubit_gates

# It starts with an operation on two qubits, unless it is a single other operation.
Block = list[Routed]

_SWAP = np.eye(4, dtype=np.complex128)[[0, 2, 1, 3]]


def blocks_of(route: Iterable[Routed]) -> list[Block]:
    blocks: list[Block] = []
    open_on: dict[int, Block] = {}
    for operation in route:
        qubits, can_join = qubits_of(operation), isinstance(operation, Gate | Swap)
        block = open_on.get(qubits[0])
        if can_join and block and block is open_on.get(qubits[-1]):
            block.append(operation)
            continue
        for qubit in qubits:
            for closed in qubits_of(open_on[qubit][0]) if qubit in open_on else ():
                del open_on[closed]
        blocks.append([operation])
        if can_join and len(qubits) == 2:
            open_on[qubits[0]] = open_on[qubits[1]] = blocks[-1]
    return blocks


def estimated_gates(block: Block) -> int:
    """The two-qubit gates of a block on a pair, if nothing in it is special."""
    swaps = sum(isinstance(operation, Swap) for operation in block)
    gates = two_qubit_gates(block)
    if swaps % 2 and not gates:
        return 2 if is_move(block) else 3
    return min(gates + swaps % 2, 3)


def is_move(block: Block) -> bool:
    first, *rest = block
    return isinstance(first, Swap) and first.is_move and all(len(qubits_of(o)) == 1 for o in rest)


def lowered(block: Block) -> Sequence[Gate | Measure]:
    """The block in standard gates."""
    first = block[0]
    if isinstance(first, Relay):
        return relay_gates(first)
    pair = qubits_of(first)
    plain = [operation for operation in block if isinstance(operation, Gate | Measure)]
    if is_move(block):
        return [Gate("cx", pair), Gate("cx", pair[::-1]), *plain]
    if len(plain) == len(block) and estimated_gates(block) < 2:
        return plain
    gates = _resynthesised(on_first_qubits(block, pair))
    return [Gate(gate.name, tuple(pair[q] for q in gate.qubits), gate.angles) for gate in gates]


def on_first_qubits(block: Iterable[Routed], pair: tuple[int, ...]) -> tuple[Gate | Swap, ...]:
    return tuple(
        Gate(each.name, tuple(map(pair.index, each.qubits)), each.angles)
        if isinstance(each, Gate)
        else Swap((0, 1))
        for each in block
    )


@lru_cache(maxsize=4096)
def distance(first: tuple[Gate | Swap, ...], second: tuple[Gate | Swap, ...]) -> float:
    """Between two blocks on qubits 0 and 1, in the Frobenius norm and up to a phase."""
    one, other = _matrix(first), _matrix(second)
    return float(np.linalg.norm(one * np.exp(1j * np.angle(np.vdot(one, other))) - other))


@lru_cache(maxsize=4096)
def _resynthesised(block: tuple[Gate | Swap, ...]) -> tuple[Gate, ...]:
    """Qiskit rounds blocks that are nearly special, so its answer is compared with the block."""
    plain = _without_swaps(block)
    if two_qubit_gates(block) < 2:
        return plain
    if is_clifford(plain):
        from qiskit.quantum_info import Clifford

        circuit = Clifford.from_matrix(_matrix(block)).to_circuit()
    else:
        circuit = _decomposer()(_matrix(block), approximate=False)
    shorter = tuple(each for each in simplify(gates_of(circuit, (1, 0))) if isinstance(each, Gate))
    is_better = (
        two_qubit_gates(shorter) < two_qubit_gates(plain)
        and distance(block, shorter) <= BLOCK_ACCURACY
    )
    return shorter if is_better else plain


def _without_swaps(block: Sequence[Gate | Swap]) -> tuple[Gate, ...]:
    """At most one swap remains. It goes after the last CX, where one of its own cancels."""
    gates, is_swapped = [], False
    for operation in block:
        if isinstance(operation, Swap):
            is_swapped = not is_swapped
        else:
            gates.append(_exchanged(operation) if is_swapped else operation)
    if not is_swapped:
        return tuple(gates)
    pairs = [at for at, gate in enumerate(gates) if len(gate.qubits) == 2]
    if not pairs:
        return (*gates, Gate("cx", (0, 1)), Gate("cx", (1, 0)), Gate("cx", (0, 1)))
    last = gates[pairs[-1]]
    merged = [Gate("cx", last.qubits[::-1]), Gate("cx", last.qubits)]
    if last.name == "cz":
        merged = [Gate("h", last.qubits[1:]), *merged, Gate("h", last.qubits[:1])]
    return (*gates[: pairs[-1]], *merged, *map(_exchanged, gates[pairs[-1] + 1 :]))


def _exchanged(gate: Gate) -> Gate:
    return Gate(gate.name, tuple(1 - qubit for qubit in gate.qubits), gate.angles)


def _matrix(block: Iterable[Gate | Swap]) -> Matrix:
    product = np.eye(4, dtype=np.complex128)
    for operation in block:
        if isinstance(operation, Swap):
            product = _SWAP @ product
            continue
        # The rows where the target is 0 and 1, for each value of the other qubit.
        rows = ([0, 1], [2, 3]) if operation.qubits[-1] else ([0, 2], [1, 3])
        for pair in rows[len(operation.qubits) - 1 :]:
            product[pair] = target_matrix(operation) @ product[pair]
    return product


@cache
def _decomposer() -> Any:
    from qiskit.circuit.library import CXGate
    from qiskit.synthesis import TwoQubitBasisDecomposer

    return TwoQubitBasisDecomposer(CXGate(), euler_basis="U")
