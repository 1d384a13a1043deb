"""What a program does and where, as the reference parser reads it, or Qiskit's for OpenQASM 2.

An outline has a line for each statement and each block, led by the headers around it. The tests
of flags that guard a check are left out, and so is the parameter that hands aux qubits down.
"""

import re
from dataclasses import replace

import openqasm3
from openqasm3 import ast

_CHECK = re.compile(r"proq_(at\d+)(?:_bits)?\[0\] = measure (.*);")
_ANNOTATION = re.compile(r"(at\d+): (\S+) in")
_MARKER = re.compile(r"U\(0, 0, 7000(\d+)\) (.*);")
_AUX_ARGUMENT = re.compile(r"(, )?(qubit\[\d+\] )?proq_aux(?=\))")


def marker(number, qubit):
    """A gate that any reader accepts, which outlines as the check of assertion `at{number}`."""
    return f"U(0, 0, 7000{number}) {qubit};"


def first_missing(expected, outline):
    """The first of the `expected` lines that `outline` does not have in that order, if any."""
    rest = iter(outline)
    return next((line for line in expected if line not in rest), None)


def outline_of(text):
    return list(_lines(openqasm3.parse(text).statements, ""))


def outline_of_qasm2(text, folder):
    from qiskit import qasm2

    gates = qasm2.LEGACY_CUSTOM_INSTRUCTIONS
    circuit = qasm2.loads(text, include_path=[folder], custom_instructions=gates)
    registers = circuit.qregs + circuit.cregs
    names = {bit: f"{r.name}[{index}]" for r in registers for index, bit in enumerate(r)}
    lines = []
    for step in circuit.data:
        qubits, bits = (", ".join(map(names.get, part)) for part in (step.qubits, step.clbits))
        if step.name == "measure":
            lines.append(_named(f"{bits} = measure {qubits};"))
        elif step.name == "if_else":
            lines.append(f"if {step.operation.condition} {step.params[0][0].name} {qubits};")
        else:
            angles = ", ".join(f"{float(angle):.15g}" for angle in step.params)
            lines.append(_named(f"{step.name.upper()}({angles}) {qubits};"))
    return lines


def bodies_of(statement):
    """Each body that a statement holds, after a label."""
    match statement:
        case ast.BranchingStatement():
            return [("then", statement.if_block), ("else", statement.else_block)]
        case ast.ForInLoop() | ast.WhileLoop():
            return [("do", statement.block)]
        case ast.Box() | ast.SubroutineDefinition() | ast.QuantumGateDefinition():
            return [("do", statement.body)]
        case ast.CompoundStatement():
            return [("do", statement.statements)]
        case ast.SwitchStatement():
            arms = [(f"case {n}", arm.statements) for n, (_, arm) in enumerate(statement.cases)]
            return arms + ([("default", statement.default.statements)] if statement.default else [])
    return []


def _lines(statements, path):
    for statement in statements:
        annotations = getattr(statement, "annotations", [])
        for annotation in annotations:
            if annotation.keyword == "proq.assert":
                yield path + "check {} on {}".format(
                    *_ANNOTATION.match(annotation.command).groups()
                )
        others = "".join(f"@{a.keyword} {a.command} " for a in annotations if _is_foreign(a))
        bodies, text = bodies_of(statement), _AUX_ARGUMENT.sub("", _header(statement))
        if isinstance(statement, ast.BranchingStatement) and "proq_" in text:
            yield from _lines(statement.if_block + statement.else_block, path)
            continue
        yield path + others + _named(text)
        for label, body in bodies:
            yield from _lines(body, f"{path}{text} {label}: ")


def _is_foreign(annotation):
    return not annotation.keyword.startswith("proq.")


def _header(statement):
    bodies = ("if_block", "else_block", "block", "body", "statements", "cases")
    emptied = {name: [] for name in bodies if bodies_of(statement) and hasattr(statement, name)}
    if isinstance(statement, ast.SwitchStatement):
        emptied["default"] = None
    # The copy has no annotations.
    return " ".join(openqasm3.dumps(replace(statement, **emptied)).split())


def _named(text):
    match = _CHECK.fullmatch(text) or _MARKER.fullmatch(text)
    return f"check at{match[1].removeprefix('at')} on {match[2]}" if match else text
