"""Choosing the target, by name or from the dialect of the source."""

from dataclasses import replace

from qasmproq.diagnostics import error
from qasmproq.program.effects import effects
from qasmproq.program.gate_table import LIBRARY
from qasmproq.program.program import Program
from qasmproq.source.lexicon import tokens
from qasmproq.source.tree import PRAGMA
from qasmproq.targets.braket import BRAKET
from qasmproq.targets.cirq import CIRQ
from qasmproq.targets.portable import PORTABLE
from qasmproq.targets.qasm2 import QASM2
from qasmproq.targets.qdk import QDK
from qasmproq.targets.qiskit import QISKIT
from qasmproq.targets.spec import SPEC
from qasmproq.targets.target import Target

TARGETS = {target.name: target for target in (PORTABLE, QISKIT, BRAKET, QDK, CIRQ, SPEC, QASM2)}


def choose_target(name: str, program: Program) -> Target:
    if program.qasm2:
        if name in (BRAKET.name, SPEC.name):
            message = f"--target {name} needs OpenQASM 3, but {program.main.name} is OpenQASM 2"
            raise error(None, message, "programs are not translated; leave out --target")
        return replace(QASM2, lacks=QASM2.lacks | (TARGETS[name].lacks & {"barrier"}))
    if name == QASM2.name:
        message = f"--target qasm2 needs OpenQASM 2, but {program.main.name} is OpenQASM 3"
        raise error(None, message, "programs are not translated; start it with `OPENQASM 2.0;`")
    if name != PORTABLE.name:
        return TARGETS[name]
    if "qdk.inc" in program.unread:
        return QDK
    return BRAKET if _is_written_for_braket(program) else PORTABLE


def _is_written_for_braket(program: Program) -> bool:
    """It has a Braket pragma, or with no library it calls gates that Braket has built in."""
    if program.unread and not any("braket" in file.text for file in program.files):
        return False
    if any(place.statement.text.split()[1] == "braket" for place in program.places({PRAGMA})):
        return True
    if program.unread:
        return False
    calibrated = {[*tokens(place.header)][1].text for place in program.places({"defcal"})}
    undefined = set[str]()
    for place in program.places():
        undefined |= (
            set() if place.statement.blocks else effects(place.statement, place.scope).gates
        )
    undefined -= {"U", "gphase", *calibrated}
    return bool(undefined) and undefined <= {gate.braket for gate in LIBRARY.values()}
