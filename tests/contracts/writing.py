"""Programs with contracts, and gates as both text and Qiskit circuits."""

from qiskit import QuantumCircuit

import qasmproq
from tests.programs import HEADER

CLIFFORDS = {
    "h": 1,
    "s": 1,
    "sdg": 1,
    "x": 1,
    "z": 1,
    "sx": 1,
    "cx": 2,
    "cy": 2,
    "cz": 2,
    "swap": 2,
}
OTHERS = {"t": 1, "ch": 2, "ccx": 3, "rz": 1, "ry": 1, "cp": 2}


def program(*contracts, before=""):
    return HEADER + before + "".join(f"\n#pragma proq contract {c}" for c in contracts) + "\n"


def decided(contract, before="", **options):
    (finding,) = qasmproq.run(program(contract, before=before), **options).assertions
    return finding


def definition(name, width, lines):
    qubits = ", ".join(f"a{qubit}" for qubit in range(width))
    return f"gate {name} {qubits} {{\n" + "".join(f"{line}\n" for line in lines) + "}\n"


def random_calls(rng, width, length, gates):
    names = rng.choices([name for name in gates if gates[name] <= width], k=length)
    return [
        (
            name,
            [rng.uniform(-7, 7)] * (name in ("rz", "ry", "cp")),
            rng.sample(range(width), gates[name]),
        )
        for name in names
    ]


def written(name, width, calls):
    lines = (
        f"{gate}{f'({angles[0]})' if angles else ''} {', '.join(f'a{q}' for q in qubits)};"
        for gate, angles, qubits in calls
    )
    return definition(name, width, lines)


def circuit(width, calls):
    """With the first qubit leftmost in Qiskit's labels."""
    built = QuantumCircuit(width)
    for gate, angles, qubits in calls:
        getattr(built, gate)(*angles, *(width - 1 - qubit for qubit in qubits))
    return built
