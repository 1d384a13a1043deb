"""A Clifford circuit as text for Stim, which samples all shots from one simulation."""

from qasmproq.simulation.dynamic_circuit import Clear, DynamicCircuit, Gate, Read, quarter_turns


def stim_program(circuit: DynamicCircuit) -> str | None:
    """None if the circuit has another gate, or any logic on bits."""
    lines = []
    for instruction in circuit.instructions:
        match instruction:
            case Read(qubit):
                lines.append(f"M {qubit}")
            case Clear(qubit):
                lines.append(f"R {qubit}")
            case Gate(_, _, qubits) if (names := _names(instruction)) is not None:
                lines += [f"{name} {' '.join(map(str, qubits))}" for name in names]
            case _:
                return None
    return "\n".join(lines)


def _names(gate: Gate) -> list[str] | None:
    match gate.name, len(gate.qubits), [quarter_turns(angle) for angle in gate.angles]:
        case name, 1, []:
            return [name.upper()]
        case "x" | "y" | "z" as name, 2, []:
            return [f"C{name.upper()}"]
        case "p", 1, [int(turns)]:
            return ["S"] * turns
        case "p", 2, [0 | 2 as turns]:
            return ["CZ"] if turns else []
        case "U", 1, [int(theta), int(phi), int(lam)]:
            return ["S"] * lam + ["SQRT_Y"] * theta + ["S"] * phi
    return None
