"""What Braket's service refuses, read off the reference parser's tree with no code of ours."""

import openqasm3
from openqasm3 import ast

# What the properties of IQM's, Rigetti's and IonQ's devices all list under `supportedOperations`.
ON_EVERY_DEVICE = frozenset(
    ["x", "y", "z", "h", "s", "si", "t", "ti", "rx", "ry", "rz", "cnot", "swap"]
)
ON_SOME_DEVICE = ON_EVERY_DEVICE | frozenset(
    [
        "ccnot",
        "cphaseshift",
        "cphaseshift00",
        "cphaseshift01",
        "cphaseshift10",
        "cswap",
        "iswap",
        "pswap",
        "ecr",
        "cy",
        "cz",
        "xy",
        "xx",
        "yy",
        "zz",
        "i",
        "phaseshift",
        "v",
        "vi",
        "prx",
        "cc_prx",
        "measure_ff",
    ]
)
NATIVE_GATES = {
    "iqm": frozenset({"cz", "prx", "cc_prx", "measure_ff"}),
    "rigetti": frozenset({"rx", "rz", "cz"}),
    "ionq": frozenset({"gpi", "gpi2", "zz"}),
    "ionq aria": frozenset({"gpi", "gpi2", "ms"}),
}


def broken_rules(qasm, operations=ON_SOME_DEVICE, native=None):
    """A sorted list, empty if the service would take the program.

    `operations` may be called outside a verbatim box, and `native` inside. By default, the gates
    in the boxes must all be native to one device.
    """
    checker = _Checker(operations)
    checker.statements(openqasm3.parse(qasm).statements, in_box=False)
    checker.finish([native] if native else NATIVE_GATES.values())
    return sorted(checker.broken)


def misplaced_in_boxes(qasm):
    """Only the rules on verbatim boxes, which hold for a program for the simulator too."""
    return [rule for rule in broken_rules(qasm) if "box" in rule]


class _Checker:
    def __init__(self, operations):
        self.operations = operations
        self.broken = set()
        self.qubit_registers, self.bit_registers = {}, {}
        self.measured_qubits, self.measured_bits = [], []
        self.boxed_gates = set()
        self.has_physical_qubits = self.asks_for_a_result = False

    def require(self, holds, otherwise):
        if not holds:
            self.broken.add(otherwise)

    def statements(self, statements, in_box):
        for before, node in zip([None, *statements], statements, strict=False):
            match node:
                case ast.QubitDeclaration(qubit=name, size=size):
                    self.qubit_registers[name.name] = _size(size)
                case ast.ClassicalDeclaration(type=ast.BitType(size=size), init_expression=None):
                    self.bit_registers[node.identifier.name] = _size(size)
                case ast.IODeclaration(io_identifier=ast.IOKeyword.input):
                    pass
                case ast.Pragma(command=command):
                    self.asks_for_a_result |= command.split()[:2] == ["braket", "result"]
                case ast.Box(body=body):
                    is_verbatim = getattr(before, "command", "").split() == ["braket", "verbatim"]
                    self.require(is_verbatim, "a box that is not verbatim")
                    self.require(body, "an empty box")
                    self.statements(body, in_box=True)
                case ast.QuantumGate():
                    self.gate(node, in_box)
                case ast.QuantumBarrier(qubits=operands):
                    for operand in operands:
                        self.qubits(operand)
                case ast.QuantumMeasurementStatement(measure=measure, target=target):
                    self.require(not in_box, "a measurement in a box")
                    self.require(target, "a measurement with no bit")
                    self.measured_qubits += self.qubits(measure.qubit)
                    self.measured_bits += self.wires(target, self.bit_registers) if target else []
                case _:
                    self.broken.add(f"a statement of kind {type(node).__name__}")
                    self.require(not in_box, "a box with more than gates")

    def gate(self, node, in_box):
        name = node.name.name
        qubits = [qubit for operand in node.qubits for qubit in self.qubits(operand)]
        self.require(not node.modifiers, "a modifier")
        self.require(not self.measured_qubits, "a gate after a measurement")
        if in_box:
            self.boxed_gates.add(name)
            self.require(all(q[0] == "$" for q, _ in qubits), "a virtual qubit in a box")
        else:
            self.require(name in self.operations, f"the gate {name}")

    def qubits(self, operand):
        if isinstance(operand, ast.Identifier) and operand.name[0] == "$":
            self.has_physical_qubits = True
            return [(operand.name, 0)]
        return self.wires(operand, self.qubit_registers)

    def wires(self, operand, registers):
        is_whole = isinstance(operand, ast.Identifier)
        name = operand.name if is_whole else operand.name.name
        self.require(name in registers, f"the undeclared name {name}")
        size = registers.get(name, 0)
        match [] if is_whole else operand.indices:
            case []:
                return [(name, index) for index in range(size)]
            case [[ast.IntegerLiteral(value=index)]]:
                self.require(index < size, "an index out of range")
                return [(name, index)]
        self.broken.add("a range, a set or an index that is no plain number")
        return []

    def finish(self, native_sets):
        qubits, bits = self.measured_qubits, self.measured_bits
        self.require(len(self.qubit_registers) <= 1, "several qubit registers")
        self.require(len(self.bit_registers) <= 1, "several bit registers")
        is_mixed = self.has_physical_qubits and self.qubit_registers
        self.require(not is_mixed, "both physical and virtual qubits")
        self.require(len(set(qubits)) == len(qubits), "a qubit measured twice")
        self.require(len(set(bits)) == len(bits), "a bit written twice")
        self.require(not (qubits and self.asks_for_a_result), "a result beside a measurement")
        is_native = any(self.boxed_gates <= gates for gates in native_sets)
        self.require(is_native, "a box with gates that are not native")


def _size(expression):
    return getattr(expression, "value", 0) if expression else 1
