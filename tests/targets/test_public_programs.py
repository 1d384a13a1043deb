"""Public programs with true assertions added: the specification's examples, and QASMBench."""

import re

import pytest
from qiskit import qasm2
from qiskit.quantum_info import Statevector

import qasmproq
from tests.programs import CORPUS, manifest_of, needs_corpus
from tests.targets.running import passing_shots
from tests.toolchains import failed_assertions, load_with_pytket, run_circuit_on_aer

pytestmark = needs_corpus

MESSAGE = "apply(U(0.3, 0.2, 0.1), |0>)"
# For each example, the assertions to put after a statement, and what it has to return.
EXAMPLES = {
    "rus": (
        {
            "reset anc;": "anc in |00>",
            "h input_qubit;": "input_qubit in |+>",
            "z psi;": "anc in |00> + |01> + |10> or |11>",
        },
        {"flags": [0, 0]},
    ),
    "teleport": (
        {"barrier q;": f"q in {MESSAGE} * ghz(2)", "post q[2];": f"q[2] in {MESSAGE}"},
        {},
    ),
    "qec": (
        {
            "cx d[2], a[1];": "d, a in stabilizers(ZZIZI, IZZIZ)",
            "syn = syndrome(q, a);": "q, a in |100> * |10>",
        },
        {"syn": [1, 0]},
    ),
    "adder": (
        {
            "reset cout;": "cin, a, b, cout in |0>^10",
            "unmaj cin[0], b[0], a[0];": "a, b, cout in |1000> * |0000> * |1>",
        },
        {"ans": [0, 0, 0, 0, 1]},
    ),
}


@pytest.mark.parametrize("target", ["auto", "qdk"])
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_specifications_examples_run_on_qdk(name, target):
    source = (CORPUS / "openqasm-examples" / f"{name}.qasm").read_text()
    assertions, expected = EXAMPLES[name]
    for statement, claim in assertions.items():
        source = source.replace(statement, f"{statement}\n#pragma proq assert {claim}\n", 1)
    listed = manifest_of(qasmproq.compile(source, target=target).qasm)["assertions"]
    assert sum(bool(assertion["checks"]) for assertion in listed) == len(assertions)
    for shot in passing_shots("qdk", source, target=target):
        assert shot | expected == shot


def read_by_qiskit(text):
    """Some of the programs call gates that only Qiskit's longer qelib1.inc has."""
    return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def with_its_state_asserted(source):
    """Asserts the state that Qiskit finds before any measurement, or on many qubits, early on."""
    cut = re.search(r"^\s*(measure|reset|if)\b|\Z", source, re.MULTILINE).start()
    circuit = read_by_qiskit(source[:cut])
    qubits = ", ".join(register.name for register in circuit.qregs)
    if circuit.num_qubits > 5:
        cut = list(re.finditer(r"^\s*qreg.*\n", source[:cut], re.MULTILINE))[-1].end()
        cut += re.match(r"(.*\n){0,12}", source[cut:]).end() * ("{" not in source[cut:])
    amplitudes = Statevector(read_by_qiskit(source[:cut])).data
    listed = ", ".join(f"{a.real:.17f} + {a.imag:.17f}im" for a in amplitudes)
    claim = f"#pragma proq assert state: {qubits} in state([{listed}]) with order=little"
    return f"{source[:cut]}\n{claim}\n{source[cut:]}"


# vqe_uccsd_n4 measures a register that it never declares.
QASMBENCH = sorted(p for p in CORPUS.glob("qasmbench/*.qasm") if p.stem != "vqe_uccsd_n4")


@pytest.mark.parametrize("path", QASMBENCH, ids=lambda path: path.stem)
def test_qasmbench_goes_through_both_readers(path):
    qasm = qasmproq.compile(with_its_state_asserted(path.read_text())).qasm
    circuit = read_by_qiskit(qasm)
    assert load_with_pytket(qasm).n_bits == circuit.num_clbits
    assert not any(failed_assertions(qasm, shot) for shot in run_circuit_on_aer(circuit, 10, 1))
