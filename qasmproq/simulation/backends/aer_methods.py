"""Which of Aer's methods suits a circuit, and running it. This runs in the worker."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from qiskit_aer import AerSimulator
from qiskit_aer.library import SaveMatrixProductState, SaveProbabilities

from qasmproq.diagnostics import Code, error
from qasmproq.simulation.backends.worker import memory_limit
from qasmproq.simulation.dynamic_circuit import NEVER

STATEVECTOR, STABILIZER, MATRIX_PRODUCT = "statevector", "stabilizer", "matrix_product_state"
# Up to these widths nothing is faster than a state vector, and than a tableau.
_NARROW, _NARROW_FOR_A_TABLEAU = 10, 100
# Two copies of each complex amplitude.
_BYTES_FOR_AN_AMPLITUDE = 32
# Matrix products are exact at any bond dimension, but beyond this each gate takes about a second.
_LARGEST_BOND = 128
_SMALL_BOND = 4
_CHECKPOINTS = 16


def choose_method(width: int, is_clifford: bool, load: Callable[[str], Any]) -> str:
    """`width` is that of its state vector. `load` gives the circuit in the gates of a method."""
    if width <= _NARROW:
        return STATEVECTOR
    if is_clifford:
        is_chain = width > _NARROW_FOR_A_TABLEAU and _bonds_stay_within(
            _SMALL_BOND, load(STABILIZER)
        )
        return MATRIX_PRODUCT if is_chain else STABILIZER
    fits = _BYTES_FOR_AN_AMPLITUDE << width <= memory_limit()
    # A gate costs about bond³ on a matrix product, and 2^width on a state vector.
    bond = min(_LARGEST_BOND, 1 << (width - 8) // 3) if fits else _LARGEST_BOND
    if _bonds_stay_within(bond, load(MATRIX_PRODUCT)):
        return MATRIX_PRODUCT
    if fits:
        return STATEVECTOR
    qubits, gibibytes = load(MATRIX_PRODUCT).num_qubits, memory_limit() / 2**30
    message = (
        f"no simulation of these {qubits} qubits fits in {gibibytes:.0f} GiB of memory:"
        " the program is not Clifford, and too entangled for a matrix product state"
    )
    hint = "simulate a smaller case, or run it on hardware and use `report`"
    raise error(None, message, hint, Code.TOO_WIDE)


def sample(
    simulator: Any, circuit: Any, bits: Sequence[int], shots: int, seed: int
) -> Counter[str]:
    """A shot is the digits of the circuit's bits at these positions."""
    counts: Counter[str] = Counter()
    for key, count in _run(simulator, circuit, shots, seed)["counts"].items():
        digits = f"{int(key, 16):0{circuit.num_clbits}b}"[::-1]
        counts["".join([digits[bit] for bit in bits])] += count
    return counts


def certain_outcomes(circuit: Any, method: str) -> Iterator[bool]:
    """Of the measurements and resets outside any block, up to the first that is in doubt."""
    trial, labels = circuit.copy_empty_like(), list[str]()
    for instruction in circuit.data:
        if instruction.name in ("measure", "reset"):
            labels.append(f"outcome{len(labels)}")
            trial.append(SaveProbabilities(1, labels[-1]), instruction.qubits)
        trial.append(instruction)
    saved = _run(AerSimulator(method=method), trial, shots=1, seed=0)
    for label in labels:
        if min(saved[label]) > NEVER:
            return
        yield bool(saved[label].argmax())


def _bonds_stay_within(bond: int, circuit: Any) -> bool:
    """Tries one shot, cut off just above `bond`. The real run is never cut off."""
    trial, save = circuit.copy_empty_like(), 0
    stride = len(circuit.data) // _CHECKPOINTS + 1
    for position, instruction in enumerate(circuit.data):
        if position % stride == 0 or (
            position > save + stride // 8
            and instruction.name == "measure" != circuit.data[position - 1].name
        ):
            save = position
            trial.append(SaveMatrixProductState(trial.num_qubits, f"state{position}"), trial.qubits)
        trial.append(instruction)
    simulator = AerSimulator(
        method=MATRIX_PRODUCT, matrix_product_state_max_bond_dimension=bond + 1
    )
    saved = _run(simulator, trial, shots=1, seed=0)
    states = (state for label, state in saved.items() if label.startswith("state"))
    return all(len(weights) <= bond for _, bonds in states for weights in bonds)


def _run(simulator: Any, circuit: Any, shots: int, seed: int) -> Any:
    result = simulator.run(circuit, shots=shots, seed_simulator=seed).result()
    if result.success:
        return result.data()
    if "memory" in result.status.lower() or "bad_alloc" in result.status:
        raise MemoryError
    raise RuntimeError(result.status)
