"""Reading a program that is written for a device as the circuit that the device will run."""

from qasmproq.device import Device
from qasmproq.diagnostics import Diagnostics, error
from qasmproq.hardware.native_circuit import (
    Barrier,
    Conditional,
    Delay,
    NativeGate,
    NativeInstruction,
    QubitReset,
    Readout,
)
from qasmproq.mapping.conditions import bits_holding, held_results
from qasmproq.mapping.flattening import flatten
from qasmproq.mapping.operations import ALWAYS, Apply, Clear, Fence, Read, Wait
from qasmproq.passes.circuit import Matrix
from qasmproq.program.program import Program
from qasmproq.program.steps import Step, unitary_of

_SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0}


def native_circuit(program: Program, device: Device) -> list[NativeInstruction]:
    """`program.inputs` gives the angles that are known."""
    flat = flatten(program, (), Diagnostics())
    circuit: list[NativeInstruction] = []
    gates = _Gates()
    for operation, held in zip(flat.operations, held_results(flat), strict=True):
        working = tuple(qubit for qubit in operation.qubits if qubit in device.qubits)
        match operation:
            case Apply(guard=guard) if guard == ALWAYS:
                circuit.append(gates.native(operation))
            case Apply(guard=guard):
                bits = bits_holding(guard, held, operation.span)
                for cube in guard:
                    test = tuple((bits[result], value) for result, value in cube)
                    _add_conditional(circuit, Conditional(test, (gates.native(operation),)))
            case Read(qubits=[qubit]):
                circuit += [Readout(qubit, bit) for bit in operation.bits] or [Readout(qubit, None)]
            case Clear(qubits=[qubit]):
                circuit.append(QubitReset(qubit))
            case Fence():
                circuit.append(Barrier(working))
            case Wait():
                circuit.append(Delay(working, seconds_of(operation, device)))
    return circuit


def seconds_of(wait: Wait, device: Device) -> float:
    if unit := device.time_step if wait.unit == "dt" else _SECONDS[wait.unit]:
        return wait.amount * unit
    message = f"the description of {device.name} does not say how long `dt` is"
    raise error(wait.span, message, "give this delay in ns, or add the device's configuration")


def _add_conditional(circuit: list[NativeInstruction], added: Conditional) -> None:
    if circuit and isinstance(last := circuit[-1], Conditional) and last.bits == added.bits:
        circuit[-1] = last._replace(gates=last.gates + added.gates)
    else:
        circuit.append(added)


class _Gates:
    """Equal calls share their steps, and so a matrix."""

    def __init__(self) -> None:
        self._matrices: dict[int, Matrix | None] = {}

    def native(self, call: Apply) -> NativeGate:
        assert call.name, "only programs in a device's own gates are read"
        if (key := id(call.pieces)) not in self._matrices:
            steps = [piece for piece in call.pieces if isinstance(piece, Step)]
            is_known = len(steps) == len(call.pieces)
            self._matrices[key] = unitary_of(steps, len(call.qubits)) if is_known else None
        return NativeGate(call.name, call.qubits, self._matrices[key])
