"""Judges a program for a device by its printed text, with the vendors' packages and numpy."""

import json
import re
from collections import defaultdict
from functools import cache
from importlib.resources import files

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, qasm3
from qiskit.circuit import Clbit
from qiskit.quantum_info import Operator

from tests.programs import FIXTURES, manifest_of

DEVICES = FIXTURES / "devices"
HEAVY_HEX = DEVICES / "heavy_hex"
IQM, IONQ, RIGETTI = (DEVICES / f"{name}_like.json" for name in ("iqm", "ionq", "rigetti"))

# Qiskit's transpiler may round a two-qubit block at an infidelity of 1e-9.
ACCURACY = 1e-6
_NEGLIGIBLE = 1e-14


def snapshot(name):
    """The folder of one of qiskit-ibm-runtime's saved devices."""
    return files("qiskit_ibm_runtime") / "fake_provider" / "backends" / name


@cache
def fake_backend(name):
    from qiskit_ibm_runtime import fake_provider

    return getattr(fake_provider, f"Fake{name.title()}")()


def assert_ibm_accepts(qasm, backend):
    circuit = qasm3.loads(qasm)
    _assert_in_target(circuit, range(circuit.num_qubits), backend.target, is_inner=False)
    assert all(register.size for register in circuit.cregs)


def _assert_in_target(circuit, places, target, is_inner):
    for step in circuit.data:
        qubits = tuple(places[circuit.find_bit(qubit).index] for qubit in step.qubits)
        assert not is_inner or step.name not in ("if_else", "measure", "reset")
        if step.name == "if_else":
            assert "if_else" in target.operation_names
            for block in step.operation.blocks:
                _assert_in_target(block, qubits, target, is_inner=True)
        elif step.name != "barrier":
            assert target.instruction_supported(step.name, qubits), (step.name, qubits)
            figures = target[step.name][qubits]
            assert not figures or (figures.error or 0) < 0.5, f"{step.name} {qubits} is dead"


def braket_circuit(qasm, inputs=None):
    from braket.circuits import Circuit

    return Circuit.from_ir(qasm, inputs)


def assert_braket_accepts(qasm, device, inputs=None):
    from braket.emulation.local_emulator import LocalEmulator

    text = device.read_text()
    while isinstance(json.loads(text), str):
        text = json.loads(text)
    LocalEmulator.from_json(text).validate(braket_circuit(qasm, inputs))
    code = re.sub(r"//.*", "", qasm)
    assert len(re.findall(r"\bbit\b", code)) == 1
    assert not re.search(r"include|qubit|reset|@|\bif\b|:", code)
    last = code.rpartition("}")[2]
    assert code.count("measure") == last.count("measure") == last.count(";")
    read = re.findall(r"measure (\$\d+)", last)
    assert len(read) == len(set(read))


def loaded(qasm, inputs=None):
    """As a Qiskit circuit. Braket's gates are those of its own SDK."""
    if "braket verbatim" not in qasm:
        circuit = qasm3.loads(qasm)
        return circuit.assign_parameters({p: inputs[p.name] for p in circuit.parameters})
    code = re.sub(r"//.*", "", qasm)
    size, name = re.search(r"bit\[(\d+)\] (\w+)", code).groups()
    circuit = QuantumCircuit(max(map(int, re.findall(r"\$(\d+)", code))) + 1)
    circuit.add_register(ClassicalRegister(int(size), name))
    for step in braket_circuit(qasm, inputs).instructions:
        if hasattr(step.operator, "to_matrix") and step.operator.name != "Measure":
            circuit.unitary(step.operator.to_matrix(), [int(q) for q in reversed(step.target)])
    for bit, qubit in re.findall(r"\[(\d+)\] = measure \$(\d+)", code):
        circuit.measure(int(qubit), int(bit))
    return circuit


def distribution(circuit, projectors=None):
    """The exact probability of each outcome, as (first failed assertion, bits by register).

    `projectors` are (name, matrix) for the circuit's barriers, in the order that they are met.
    """
    used = sorted({circuit.find_bit(q).index for step in circuit.data for q in step.qubits})
    axes = {circuit.qubits[qubit]: axis for axis, qubit in enumerate(used)}
    start = np.zeros((2,) * len(used), dtype=complex)
    start.flat[0] = 1
    waiting = list(projectors or ())
    outcomes = defaultdict(float)
    bits = {bit: bit for bit in circuit.clbits}
    for state, values in _run(circuit, axes, bits, [(start, {})], waiting):
        registers = tuple((r.name, tuple(values.get(b, 0) for b in r)) for r in circuit.cregs)
        outcomes[values.get("failed"), registers] += np.vdot(state, state).real
    return outcomes


def _run(circuit, axes, bits, branches, projectors):
    for step in circuit.data:
        on = [axes[qubit] for qubit in step.qubits]
        if step.name == "if_else":
            target, value = step.operation.condition
            tested = [bits[b] for b in ([target] if isinstance(target, Clbit) else target)]
            sides = [], []
            for branch in branches:
                number = sum(branch[1].get(bit, 0) << i for i, bit in enumerate(tested))
                sides[number != value].append(branch)
            branches = []
            for block, side in zip([*step.operation.blocks, None], sides, strict=False):
                if block is not None:
                    inner = dict(zip(block.clbits, (bits[b] for b in step.clbits), strict=True))
                    own = dict(zip(block.qubits, on, strict=True))
                    side = _run(block, own, {**bits, **inner}, side, projectors)
                branches += side
        elif step.name == "measure":
            bit = bits[step.clbits[0]]
            kraus = [(np.diag([1, 0]), {bit: 0}), (np.diag([0, 1]), {bit: 1})]
            branches = _split(branches, on, kraus)
        elif step.name == "reset":
            branches = _split(branches, on, [(np.diag([1, 0]), {}), (np.eye(2, k=1), {})])
        elif step.name == "barrier" and projectors:
            name, projector = projectors.pop(0)
            failing = np.eye(len(projector)) - projector
            branches = _split(branches, on, [(projector, {}), (failing, {"failed": name})])
        elif step.name not in ("barrier", "delay"):
            branches = _split(branches, on[::-1], [(Operator(step.operation).data, {})])
    return branches


def _split(branches, axes, operators):
    """The first axis is the most significant. Nothing more happens to a branch that has failed."""
    result, front = [], range(len(axes))
    for state, values in branches:
        if "failed" in values:
            result.append((state, values))
            continue
        moved = np.moveaxis(state, axes, front)
        for matrix, changes in operators:
            new = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
            if len(operators) == 1 or np.vdot(new, new).real > _NEGLIGIBLE:
                result.append((np.moveaxis(new, front, axes), values | changes))
    return result


def judged(qasm, inputs=None):
    """The probability that each assertion fails first, and of the own bits where none does."""
    manifest, outcomes = manifest_of(qasm), defaultdict(float)
    checks = [(c, a["name"]) for a in manifest["assertions"] for c in a["checks"]]
    checks.sort(key=lambda pair: pair[0]["stage"])
    for (_, registers), probability in distribution(loaded(qasm, inputs)).items():
        held = dict(registers)
        failed = next((name for check, name in checks if _fails(check, held)), None)
        own = (
            held[r["name"]][: r["size"] - r["added"]]
            for r in manifest["registers"]
            if r["kind"] == "bits" and r["name"] != "scratch"
        )
        outcomes[failed or "".join(str(bit) for bits in own for bit in bits)] += probability
    return outcomes


def _fails(check, held):
    bits = [held[r["register"]][r["first"] + i] for r in check["flags"] for i in range(r["count"])]
    return not _accepts(check["accept"], bits) if check["accept"] else any(bits)


def _accepts(rule, bits):
    read = [bits[position] for position in rule["bits"]]
    if rule["kind"] == "diagram":
        node = rule["value"]
        while node > 1:
            index, *sides = rule["nodes"][node - 2]
            node = sides[read[index]]
        return node == 1
    number = int("0" + "".join(map(str, read)), 2)
    parts = [_accepts(part, bits) for part in rule["parts"]]
    return {
        "below": number < rule["value"],
        "equal": number == rule["value"],
        "weight": sum(read) == rule["value"],
        "all": all(parts),
        "not": not any(parts),
    }[rule["kind"]]


def expected(source, projectors=(), inputs=None):
    """The same as `judged`, for a source in which a barrier stands for each of `projectors`."""
    outcomes = defaultdict(float)
    for (failed, registers), probability in distribution(
        loaded(source, inputs), projectors
    ).items():
        own = "".join(str(bit) for _, bits in registers for bit in bits)
        outcomes[failed or own] += probability
    return outcomes


def assert_same(actual, wanted):
    for outcome in {*actual, *wanted}:
        difference = abs(actual.get(outcome, 0) - wanted.get(outcome, 0))
        assert difference < ACCURACY, (outcome, dict(actual), dict(wanted))


def two_qubit_gates(qasm):
    return len(re.findall(r"(?m)^\s*(?:cz|cx|ecr|zz|ms)\b.*\$", qasm))
