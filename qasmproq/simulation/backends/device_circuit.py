"""Loading a native circuit as one of Qiskit's, with a device's noise written into it."""

from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache, reduce
from math import inf, isqrt
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr
from qiskit.circuit.library import UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford
from qiskit_aer.noise import NoiseModel

from qasmproq.device import Device
from qasmproq.hardware.native_circuit import (
    Barrier,
    Bit,
    Conditional,
    Delay,
    NativeCircuit,
    NativeGate,
    QubitReset,
    Readout,
)
from qasmproq.hardware.schedule import calibration_of, qubits_of
from qasmproq.passes.circuit import Matrix
from qasmproq.simulation.backends.device_channels import depolarised_share, depolarising, relaxation

# Aer's first bit is never written, and its second takes the results that are not kept.
_ZERO, _DISCARDED = 0, 1


class _NoisyGate(NamedTuple):
    """A unitary, after which its qubits are fully mixed in the share `depolarised` of shots."""

    qubits: tuple[int, ...]
    matrix: Matrix
    depolarised: float


class _Guarded(NamedTuple):
    bits: tuple[tuple[Bit, bool], ...]
    gate: _NoisyGate


_Step = _NoisyGate | _Guarded | Readout | QubitReset | Delay


class DeviceCircuit:
    """Holds only the qubits that the circuit acts on."""

    def __init__(self, circuit: NativeCircuit, device: Device) -> None:
        self._device = device
        self._steps = list(_merged_steps(circuit, device))
        self._places = {qubit: place for place, qubit in enumerate(_in_line(circuit))}
        written = dict.fromkeys(s.bit for s in circuit if isinstance(s, Readout) and s.bit)
        self._bits = {bit: position for position, bit in enumerate(written, _DISCARDED + 1)}
        self.width = max(1, len(self._places))

    @cached_property
    def is_clifford(self) -> bool:
        gates = (step.gate if isinstance(step, _Guarded) else step for step in self._steps)
        return all(
            _as_clifford(_key(gate.matrix)) is not None
            for gate in gates
            if isinstance(gate, _NoisyGate)
        )

    def position_of(self, bit: Bit | None) -> int:
        return _DISCARDED if bit is None else self._bits.get(bit, _ZERO)

    def misreads(self) -> Any:
        model = NoiseModel()
        for qubit, place in self._places.items():
            of_0, of_1 = self._device.qubits[qubit].misreads
            if of_0 or of_1:
                model.add_readout_error([[1 - of_0, of_0], [of_1, 1 - of_1]], [place])
        return model

    def noiseless(self) -> Any:
        return self._loaded(is_noisy=False, is_for_a_tableau=False)

    def noisy(self, is_for_a_tableau: bool) -> Any:
        return self._loaded(is_noisy=True, is_for_a_tableau=is_for_a_tableau)

    def _loaded(self, is_noisy: bool, is_for_a_tableau: bool) -> Any:
        circuit = QuantumCircuit(self.width, _DISCARDED + 1 + len(self._bits))

        def add(gate: _NoisyGate) -> None:
            # Qiskit's first qubit is the least significant.
            places = [self._places[qubit] for qubit in reversed(gate.qubits)]
            if is_for_a_tableau:
                circuit.compose(_as_clifford(_key(gate.matrix)), places, inplace=True, copy=False)
            else:
                circuit.append(UnitaryGate(gate.matrix, check_input=False), places, copy=False)
            if is_noisy and gate.depolarised:
                circuit.append(depolarising(gate.depolarised, len(places)), places, copy=False)

        for step in self._steps:
            match step:
                case _NoisyGate():
                    add(step)
                case _Guarded(bits, gate):
                    with circuit.if_test(self._test(circuit, bits)):
                        # Aer hangs on an empty block.
                        circuit.id(self._places[gate.qubits[0]])
                        add(gate)
                case Readout(qubit, bit):
                    circuit.measure(self._places[qubit], self.position_of(bit))
                case QubitReset(qubit):
                    circuit.reset(self._places[qubit])
                case Delay(qubits, seconds) if is_noisy and seconds:
                    for qubit in self._places.keys() & qubits:
                        t1, t2 = self._device.qubits[qubit].t1, self._device.qubits[qubit].t2
                        if min(t1, t2) < inf:
                            channel = relaxation(seconds, t1, min(t2, 2 * t1), is_for_a_tableau)
                            circuit.append(channel, [self._places[qubit]], copy=False)
        if not self._bits:
            # Aer returns no bits from a circuit that measures nothing.
            circuit.measure(0, _DISCARDED)
        return circuit

    def _test(self, circuit: Any, bits: Iterable[tuple[Bit, bool]]) -> Any:
        tests = [expr.equal(circuit.clbits[self.position_of(bit)], bool(v)) for bit, v in bits]
        return reduce(expr.logic_and, tests) if tests else expr.lift(True)


def _merged_steps(circuit: NativeCircuit, device: Device) -> Iterator[_Step]:
    """With each run of one-qubit gates as one. That is exact: depolarising commutes with them."""
    runs: dict[int, _NoisyGate] = {}
    for step in circuit:
        if isinstance(step, NativeGate) and len(step.qubits) == 1:
            gate, earlier = _noisy(step, device), runs.get(step.qubits[0])
            runs[step.qubits[0]] = _after(earlier, gate) if earlier else gate
        elif not isinstance(step, Barrier):
            yield from (runs.pop(qubit) for qubit in qubits_of(step) if qubit in runs)
            if isinstance(step, Conditional):
                yield from (_Guarded(step.bits, _noisy(gate, device)) for gate in step.gates)
            else:
                yield _noisy(step, device) if isinstance(step, NativeGate) else step


def _noisy(gate: NativeGate, device: Device) -> _NoisyGate:
    assert gate.matrix is not None
    share = depolarised_share(calibration_of(gate, device).error, len(gate.qubits))
    return _NoisyGate(gate.qubits, gate.matrix, share)


def _after(first: _NoisyGate, second: _NoisyGate) -> _NoisyGate:
    unharmed = (1 - first.depolarised) * (1 - second.depolarised)
    return _NoisyGate(first.qubits, second.matrix @ first.matrix, 1 - unharmed)


def _in_line(circuit: NativeCircuit) -> list[int]:
    """The qubits in use, with those that interact close together, as a matrix product needs."""
    graph: nx.Graph[int] = nx.Graph()
    for step in circuit:
        if not isinstance(step, Barrier | Delay):
            nx.add_path(graph, qubits_of(step))
    return list(nx.utils.cuthill_mckee_ordering(graph))


def _key(matrix: Matrix) -> bytes:
    return np.asarray(matrix, complex).tobytes()


@lru_cache(maxsize=4096)
def _as_clifford(matrix: bytes) -> Any:
    """A circuit of Clifford gates, or None."""
    entries = np.frombuffer(matrix, complex)
    try:
        return Clifford.from_matrix(entries.reshape(isqrt(entries.size), -1)).to_circuit()
    except QiskitError:
        return None
