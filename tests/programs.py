"""Small programs for tests, and ways to look at what they compile to."""

import json
from collections import Counter
from pathlib import Path

import pytest

import qasmproq

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "fixtures"
CORPUS = ROOT.parent / "shared" / "corpus"
HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'

needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason="the public corpus is not here")


def program(body, qubits=3):
    """`body` starts on line 4."""
    return f"{HEADER}qubit[{qubits}] q;\n{body}\n"


def compiled(body, qubits=3, **options):
    return qasmproq.compile(program(body, qubits), **options).qasm


def errors_of(source, **options):
    with pytest.raises(qasmproq.ProqError) as failure:
        qasmproq.compile(source, **options)
    return str(failure.value)


def manifest_of(qasm):
    prefix = "// proq-manifest"
    return json.loads("".join(x[len(prefix) :] for x in qasm.splitlines() if x.startswith(prefix)))


def code_of(qasm):
    """The lines that are neither blank nor comments, without their indentation."""
    lines = (line.strip() for line in qasm.splitlines())
    return [line for line in lines if line and not line.startswith("//")]


def shots_on_aer(qasm, shots=100):
    """Each shot as a dict from register name to its value."""
    import qiskit_qasm3_import
    from qiskit import transpile
    from qiskit_aer import AerSimulator

    circuit = qiskit_qasm3_import.parse(qasm)
    simulator = AerSimulator(seed_simulator=1)
    runnable = transpile(circuit, simulator, optimization_level=0)
    counts = Counter(simulator.run(runnable, shots=shots).result().get_counts())
    names = [register.name for register in reversed(circuit.cregs)]
    return [
        {name: int(bits, 2) for name, bits in zip(names, key.split(), strict=False)}
        for key in counts.elements()
    ]


def raised(shot):
    return {name.removeprefix("proq_") for name in shot if name.startswith("proq_") and shot[name]}
