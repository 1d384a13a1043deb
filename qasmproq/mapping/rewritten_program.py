"""A program written anew for a device: its declarations, and then native gates."""

import keyword
from collections.abc import Iterable, Sequence
from dataclasses import replace

from qasmproq.compiler.verbatim_boxes import is_braket_pragma
from qasmproq.device import Device
from qasmproq.diagnostics import Diagnostic, Diagnostics, error
from qasmproq.hardware.native_circuit import Bit
from qasmproq.manifest import BitRange, Register
from qasmproq.mapping.native_text import verbatim
from qasmproq.mapping.operations import FlatProgram, Read
from qasmproq.output.basis_gates import DEFINITIONS
from qasmproq.output.names import Names
from qasmproq.program.expression_parser import resolved
from qasmproq.program.printer import type_name
from qasmproq.program.program import Program
from qasmproq.source.lexicon import QASM3_KEYWORDS
from qasmproq.source.tree import ANNOTATION, PRAGMA

# Qiskit's sampler keeps results in attributes that are named after the registers.
_SAMPLER_ATTRIBUTES = frozenset({"items", "keys", "ndim", "shape", "size", "values"})
_STANDARD_GATES = frozenset(
    "p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu CX phase "  # noqa: SIM905
    "cphase id u1 u2 u3 U ecr pi tau euler".split()
)


def is_taken(register: str, device: Device) -> bool:
    """Whether the service, or its way there, refuses a register of this name."""
    is_pythons = keyword.iskeyword(register) or register in _SAMPLER_ATTRIBUTES
    is_ibms = device.service == "ibm" and (is_pythons or register in _STANDARD_GATES)
    return is_ibms or register in QASM3_KEYWORDS


def with_device_registers(flat: FlatProgram, device: Device, log: Diagnostics) -> FlatProgram:
    """Braket returns one register, so several are joined. A name that IBM refuses is changed."""
    reads = [operation for operation in flat.operations if isinstance(operation, Read)]
    sizes = dict(flat.registers)
    if device.service == "braket":
        measured = {bit.register for read in reads for bit in read.bits}
        sizes = {name: size for name, size in sizes.items() if name in measured}
    starts: dict[str, Bit] = {}
    registers: dict[str, int] = {}
    for name, size in sizes.items():
        new = "_".join(sizes) if device.service == "braket" else name
        while is_taken(new, device) or (new != name and new in sizes):
            new += "_"
        starts[name] = Bit(new, registers.get(new, 0))
        registers[new] = starts[name].position + size
        if new != name:
            message = f"for {device.name}, `{name}[0]` becomes `{new}[{starts[name].position}]`"
            log.add(Diagnostic("note", f"{message}, and its other bits follow"))

    def moved(bit: Bit) -> Bit:
        return Bit(starts[bit.register].register, starts[bit.register].position + bit.position)

    operations = [
        replace(each, bits=list(map(moved, each.bits))) if isinstance(each, Read) else each
        for each in flat.operations
    ]
    return replace(flat, operations=operations, registers=registers)


class AddedBits:
    """Each set of bits gets a register of its own, or for Braket the end of the only one."""

    def __init__(self, flat: FlatProgram, device: Device, names: Names) -> None:
        self.registers = [Register(name, "bits", size) for name, size in flat.registers.items()]
        self._names, self._has_one_register = names, device.service == "braket"

    def take(self, wanted: str, count: int) -> BitRange:
        if not self._has_one_register or not self.registers:
            name = self._names.fresh("proq_flags" if self._has_one_register else wanted)
            self.registers.append(Register(name, "bits", 0))
        last = self.registers[-1]
        first = last.size or 0
        self.registers[-1] = replace(last, size=first + count, added=last.added + count)
        return BitRange(last.name, first, count)


def warn_of_dropped_lines(program: Program, log: Diagnostics) -> None:
    """Those that mean something to a vendor, and have no place among native gates."""
    for place in program.places({PRAGMA, ANNOTATION, "cal", "defcal", "output"}):
        statement = place.statement
        if is_braket_pragma(statement, "result"):
            message = "a program for a device returns measured bits, and no other result"
            raise error(statement.span, message, "measure the qubits instead")
        is_kept = is_braket_pragma(statement, "verbatim") or (
            statement.kind == "output" and resolved(place.scope.newest).kind == "bit"
        )
        if not is_kept:
            log.warn(place.header, "this is left out of the program for the device")


def input_declarations(program: Program, device: Device) -> list[str]:
    """A register may be renamed, but an input's name is how its value is given."""
    lines = []
    for place in program.places({"input"}):
        symbol = place.scope.newest
        if device.service == "ibm" and symbol.name in _STANDARD_GATES:
            message = f"Qiskit cannot load an input that is named like the gate `{symbol.name}`"
            raise error(place.header, message, "rename it")
        lines.append(f"input {type_name(resolved(symbol))} {symbol.name};")
    return lines


def program_text(
    device: Device,
    inputs: Sequence[str],
    registers: Iterable[Register],
    gates: list[str],
    measurements: list[str],
) -> str:
    """`measurements` come after everything else."""
    lines = ["OPENQASM 3.0;"]
    if device.service == "ibm":
        lines.append('include "stdgates.inc";')
        lines += filter(None, [DEFINITIONS.get(device.two_qubit_gate)])
    lines += inputs
    for register in registers:
        if register.has_bits:
            size = f"[{register.size}]" if register.kind == "bits" else ""
            lines.append(f"bit{size} {register.name};")
    lines += gates if device.service == "ibm" else verbatim(gates)
    return "\n".join([*lines, *measurements, ""])
