"""Choosing the target, by name or from the dialect of the source."""

import re
from dataclasses import replace

from qasmproq.diagnostics import error
from qasmproq.source.lexicon import COMMENT, WORD
from qasmproq.source.program import Program
from qasmproq.source.scopes import declared_name
from qasmproq.source.tree import PLAIN, PRAGMA, descend
from qasmproq.targets.braket import BRAKET, BRAKET_GATES
from qasmproq.targets.cirq import CIRQ
from qasmproq.targets.portable import PORTABLE
from qasmproq.targets.qasm2 import QASM2
from qasmproq.targets.qdk import QDK
from qasmproq.targets.qiskit import QISKIT
from qasmproq.targets.spec import SPEC
from qasmproq.targets.target import Target

TARGETS = {target.name: target for target in (PORTABLE, QISKIT, BRAKET, QDK, CIRQ, SPEC, QASM2)}

_CALLS = frozenset({PLAIN, "ctrl", "negctrl", "inv", "pow"})
# A name, perhaps arguments, and then an operand: no assignment or subroutine call looks like this.
_GATE_CALL = re.compile(rf"({WORD})(?:\s*+\((?s:.*)\))?\s*+[\w$]")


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
    called, defined = set(), {"U", "gphase"}
    for statement in descend(program.statements):
        if statement.kind == PRAGMA and statement.text.split()[1] == "braket":
            return True
        if statement.kind in _CALLS:
            code = re.sub(COMMENT, " ", statement.text)
            if call := _GATE_CALL.match(code.rpartition("@")[2].lstrip()):
                called.add(call[1])
        elif statement.kind in ("gate", "defcal"):
            defined.add(declared_name(statement.blocks[0].header, qasm2=False))
    undefined = called - defined
    return not program.unread and bool(undefined) and undefined <= BRAKET_GATES
