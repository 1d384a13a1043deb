"""What the export calls a circuit's qubits, bits, variables and parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from qiskit.circuit import CircuitInstruction, QuantumCircuit

from qasmproq.circuits.angles import angle_text, is_unbound
from qasmproq.circuits.claims import Operand
from qasmproq.circuits.names import Names
from qasmproq.diagnostics import error


@dataclass(frozen=True)
class Scope:
    """The text for each wire, and for each variable, parameter or whole angle, in one block."""

    wires: Mapping[Any, str]
    symbols: Mapping[Any, str]

    def angle(self, angle: Any) -> str:
        if is_unbound(angle) and angle in self.symbols:
            return self.symbols[angle]
        return angle_text(angle, self._parameter)

    def _parameter(self, parameter: Any) -> str:
        if parameter not in self.symbols:
            message = f"a gate's definition uses `{parameter}`, which is not among its `params`"
            raise error(None, message, "make the gate with `QuantumCircuit.to_gate()`")
        return self.symbols[parameter]

    def listed(self, wires: Sequence[Any]) -> list[str]:
        return [self.wires[wire] for wire in wires]

    def inside(self, body: QuantumCircuit, instruction: CircuitInstruction) -> "Scope":
        """A block's wires stand for the instruction's. Its conditions may name outer registers."""
        outer = self.listed([*instruction.qubits, *instruction.clbits])
        inner = dict(zip([*body.qubits, *body.clbits], outer, strict=True))
        return replace(self, wires={**self.wires, **inner})

    def with_symbols(self, symbols: Mapping[Any, str]) -> "Scope":
        return replace(self, symbols={**self.symbols, **symbols})


class Registers:
    """The declarations of a circuit's wires, and the shortest way to name some of them."""

    def __init__(self, names: Names) -> None:
        self.declarations: list[str] = []
        self.wires: dict[Any, str] = {}
        self._names = names
        self._whole: dict[tuple[str, ...], str] = {}
        self._aliases: dict[tuple[str, ...], str] = {}

    def declare_bits(self, circuit: QuantumCircuit) -> None:
        """Results are read by register, so all that do not overlap are kept."""
        for register in circuit.cregs:
            if self.wires.keys().isdisjoint(register):
                self._declare("bit", register.name, register)
        self._declare("bit", "bits", [bit for bit in circuit.clbits if bit not in self.wires])

    def declare_qubits(self, circuit: QuantumCircuit, is_physical: bool) -> None:
        """The qubits keep their order, which a state vector depends on."""
        if is_physical:
            self.wires |= {qubit: f"${k}" for k, qubit in enumerate(circuit.qubits)}
        elif [qubit for register in circuit.qregs for qubit in register] == list(circuit.qubits):
            for register in circuit.qregs:
                self._declare("qubit", register.name, register)
        else:
            self._declare("qubit", "q", circuit.qubits)

    def as_one(self, wires: Sequence[str]) -> str | None:
        """One operand for the wires, if they are all in one register."""
        if whole := self._whole.get(tuple(wires)):
            return whole
        registers, _, indices = zip(
            *(wire.rstrip("]").partition("[") for wire in wires), strict=True
        )
        if len(set(registers)) > 1 or not indices[0]:
            return None
        return f"{registers[0]}[{{{', '.join(indices)}}}]"

    def operand(self, operand: Operand, wires: Sequence[str]) -> str:
        """An alias lets a counterexample use the name that the condition did."""
        if whole := self._whole.get(tuple(wires)):
            return whole
        if operand.kind == "listed":
            return ", ".join(wires)
        if operand.kind == "bits" or not (joined := self.as_one(wires)):
            return f"({' ++ '.join(wires)})" if len(wires) > 1 else wires[0]
        key = (operand.name, *wires)
        if key not in self._aliases:
            self._aliases[key] = self._names.plain_or_numbered(operand.name)
            self.declarations.append(f"let {self._aliases[key]} = {joined};")
        return self._aliases[key]

    def _declare(self, kind: str, wish: str, wires: Sequence[Any]) -> None:
        if len(wires):
            name = self._names.new(wish)
            own = {wire: f"{name}[{k}]" for k, wire in enumerate(wires)}
            self.declarations.append(f"{kind}[{len(wires)}] {name};")
            self.wires |= own
            self._whole[tuple(own.values())] = name
