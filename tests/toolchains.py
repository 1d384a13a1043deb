"""Running OpenQASM on the vendors' own packages. Nothing here comes from the compiler."""

import re
from collections import Counter

from tests.programs import manifest_of

# Aer seeds shot i with seed + i, so independent runs need distant seeds.
_SEED_SPACING = 1_000_000
_COMMENT = re.compile(r"//.*|/\*[\s\S]*?\*/")
_BIT_DECLARATION = re.compile(r"(output\s+)?\bbit\b\s*(?:\[[^\]]*\])?\s*(\w+)|\bcreg\s+(\w+)")


def run_on(toolchain, qasm, shots=100, seed=1):
    """Each shot as a dict from a register's name to its bits, index 0 first.

    `toolchain` is qiskit, qdk, braket, cirq or pyqasm, or for OpenQASM 2 also pytket.
    """
    return _RUNNERS[toolchain](qasm, shots, seed * _SEED_SPACING)


def accepts(toolchain, qasm):
    """Whether it runs the program, or in the case of pyqasm, validates and unrolls it."""
    try:
        unrolled_by_pyqasm(qasm) if toolchain == "pyqasm" else run_on(toolchain, qasm, shots=1)
    except ImportError:
        raise
    except Exception:  # Each vendor raises whatever its parser happens to.
        return False
    return True


def failed_assertions(qasm, shot):
    return {
        assertion["name"]
        for assertion in manifest_of(qasm)["assertions"]
        for check in assertion["checks"]
        for run in check["flags"]
        if any(shot[run["register"]][run["first"] + i] for i in range(run["count"]))
    }


def unrolled_by_pyqasm(qasm):
    import pyqasm

    pyqasm.loads(qasm).validate()
    module = pyqasm.loads(qasm)
    module.unroll()
    return pyqasm.dumps(module)


def load_with_qiskit(qasm):
    from qiskit import qasm2, qasm3

    if re.match(r"\s*OPENQASM\s+2", _COMMENT.sub("", qasm)):
        return qasm2.loads(qasm)
    return qasm3.loads(qasm)


def load_with_pytket(qasm):
    from pytket.qasm import circuit_from_qasm_str

    return circuit_from_qasm_str(qasm)


def run_circuit_on_aer(circuit, shots, seed):
    from qiskit import transpile
    from qiskit_aer import AerSimulator

    simulator = AerSimulator(max_parallel_threads=1)
    runnable = transpile(circuit, simulator, optimization_level=0)
    data = simulator.run(runnable, shots=shots, seed_simulator=seed).result().data()
    positions = {r.name: [circuit.find_bit(bit).index for bit in r] for r in circuit.cregs}
    return [
        {name: [int(key, 16) >> i & 1 for i in indices] for name, indices in positions.items()}
        for key in Counter(data.get("counts", {"0x0": shots})).elements()
    ]


def _on_qiskit(qasm, shots, seed):
    return run_circuit_on_aer(load_with_qiskit(qasm), shots, seed)


def _on_pytket(qasm, shots, seed):
    """pytket has no simulator of its own that measures, so Aer runs what it has read."""
    from pytket.qasm import circuit_to_qasm_str
    from qiskit import qasm2

    reprinted = circuit_to_qasm_str(load_with_pytket(qasm))
    circuit = qasm2.loads(reprinted, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    return run_circuit_on_aer(circuit, shots, seed)


def _on_pyqasm(qasm, shots, seed):
    """pyqasm has no simulator, so Aer runs what it has read. It writes standard gates unasked."""
    unrolled = unrolled_by_pyqasm(qasm)
    if "include" not in unrolled:
        unrolled = unrolled.replace(";", ';\ninclude "stdgates.inc";', 1)
    return _on_qiskit(unrolled, shots, seed)


def _on_qdk(qasm, shots, seed):
    """QDK returns bare values in order of declaration, so the names come from the text."""
    from qdk import openqasm

    results = openqasm.run(qasm, shots=shots, seed=seed)
    names = _returned_by_qdk(qasm)
    return [
        {
            name: [
                int(str(bit) == "One") for bit in (value if isinstance(value, list) else [value])
            ]
            for name, value in zip(names, _as_tuple(result), strict=True)
            if name
        }
        for result in results
    ]


def _as_tuple(result):
    return result if isinstance(result, tuple) else () if result is None else (result,)


def _returned_by_qdk(qasm):
    """The names of its outputs, with None for those that are not bits."""
    types = r"bit|creg|int|uint|float|angle|bool|complex|duration|stretch|array"
    declaration = rf"\s*(output\s+)?(?:const\s+)?({types})\b\s*(?:\[[^\]]*\]+)?\s*(\w+)"
    matches = (re.match(declaration, statement) for statement in _global_text(qasm).split(";"))
    found = [match for match in matches if match]
    returned = [match for match in found if match[1]] or found
    return [match[3] if match[2] in ("bit", "creg") else None for match in returned]


def _global_text(qasm):
    text = _COMMENT.sub("", qasm)
    while re.search(r"\{[^{}]*\}", text):
        text = re.sub(r"\{[^{}]*\}", ";", text)
    return text


def _on_braket(qasm, shots, seed):
    """Braket takes no seed. It returns one nameless row, of the register that is measured into."""
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    rows = LocalSimulator().run(Program(source=qasm), shots=shots).result().measurements
    code = _COMMENT.sub("", qasm)
    written = re.findall(r"(\w+)\s*(?:\[[^\]]*\])?\s*=\s*measure\b|->\s*(\w+)", code)
    declared = [match[2] or match[3] for match in _BIT_DECLARATION.finditer(_global_text(qasm))]
    name = next((name for name in declared if any(name in pair for pair in written)), "")
    return [{name: [int(bit) for bit in row]} for row in rows]


def _on_cirq(qasm, shots, seed):
    """Cirq has a key `c_0` for each bit that is measured. The others are given as 0."""
    import cirq
    from cirq.contrib.qasm_import import circuit_from_qasm

    records = cirq.Simulator(seed=seed).run(circuit_from_qasm(qasm), repetitions=shots).records
    sizes = Counter()
    for key in records:
        name, index = key.rsplit("_", 1)
        sizes[name] = max(sizes[name], int(index) + 1)

    def last_value(key, shot):
        return int(records[key][shot, -1, 0]) if key in records else 0

    return [
        {name: [last_value(f"{name}_{i}", shot) for i in range(n)] for name, n in sizes.items()}
        for shot in range(shots)
    ]


_RUNNERS = {
    "qiskit": _on_qiskit,
    "pytket": _on_pytket,
    "pyqasm": _on_pyqasm,
    "qdk": _on_qdk,
    "braket": _on_braket,
    "cirq": _on_cirq,
}
