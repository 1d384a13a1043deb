"""A dynamic circuit as text for QDK.

QDK reduces each angle modulo 2π, which can change the sign of a rotation and so is wrong under a
control, and it mistakes `rx(pi)` before an `ry`. Only `p`, whose period is 2π, gets an angle here.
That leaves `rx` and `rxx` free to mark where noise strikes.
"""

import math
from collections.abc import Iterator

from qasmproq.flow.loop_length import MAX_ROUNDS
from qasmproq.program.printer import literal
from qasmproq.simulation.backends.job import Job
from qasmproq.simulation.dynamic_circuit import (
    Clear,
    Depolarise,
    Formula,
    Gate,
    Instruction,
    Loop,
    Read,
    Store,
    When,
)


def qdk_program(job: Job) -> str:
    """It has an output for each returned bit, and two more so that it always returns a tuple."""
    circuit, flip = job.circuit, job.noise.readout if job.noise else 0
    lines = [
        'OPENQASM 3.1; include "stdgates.inc"; include "qdk.inc";',
        _reader(flip),
        f"qubit[{circuit.width}] q;",
        *(f"bool b{bit} = false;" for bit in range(circuit.bits)),
        *(f"int rounds{loop.overrun} = 0;" for loop in circuit.loops),
        *_lines(circuit.instructions, circuit.places),
        *(f"output bool o{n}; o{n} = b{bit};" for n, bit in enumerate(job.returned)),
        "output bool spare; output bool last;",
    ]
    return "\n".join(lines)


def _reader(flip: float) -> str:
    """A subroutine that may misread a qubit, and leaves it in the state that it really had."""
    misreading = (
        f"ry({literal(2 * math.asin(math.sqrt(flip)))}) a; bit reading = measure a;"
        " reset a; if (truth) { x a; } truth = reading;"
    )
    body = f"bit truth = measure a; {misreading if flip else ''} return bool(truth);"
    return f"def read(qubit a) -> bool {{ {body} }}"


def _lines(instructions: list[Instruction], places: list[int]) -> Iterator[str]:
    for instruction in instructions:
        match instruction:
            case Gate(name, angles, qubits):
                yield from _gate(name, angles, [f"q[{places[qubit]}]" for qubit in qubits])
            case Depolarise(qubits):
                yield f"r{'x' * len(qubits)}(0.0) {', '.join(f'q[{places[q]}]' for q in qubits)};"
            case Read(qubit, bit):
                yield f"b{bit} = read(q[{places[qubit]}]);"
            case Clear(qubit):
                yield f"reset q[{places[qubit]}];"
            case Store(bit, formula):
                yield f"b{bit} = {_test(formula)};"
            case When(formula, body):
                yield from (f"if ({_test(formula)}) {{", *_lines(body, places), "}")
            case Loop(bit, body, overrun):
                yield f"while (b{bit} && !b{overrun}) {{"
                yield f"rounds{overrun} += 1; b{overrun} = rounds{overrun} >= {MAX_ROUNDS};"
                yield from (*_lines(body, places), "}")


def _gate(name: str, angles: tuple[float, ...], qubits: list[str]) -> Iterator[str]:
    if name != "U":
        yield _call(name, qubits, *angles)
        return
    (theta, phi, lam), (*controls, target) = angles, qubits
    # ry(θ) is p(θ) about the Y axis, with the phase -θ/2.
    yield _call("p", qubits, lam)
    yield f"sdg {target}; h {target}; {_call('p', qubits, theta)} h {target}; s {target};"
    if controls:
        yield _call("p", controls, -theta / 2)
    yield _call("p", qubits, phi)


def _call(name: str, qubits: list[str], *angles: float) -> str:
    control = f"ctrl({len(qubits) - 1}) @ " if len(qubits) > 1 else ""
    return f"{control}{name}{''.join(f'({literal(a)})' for a in angles)} {', '.join(qubits)};"


def _test(formula: Formula) -> str:
    cubes = [[f"b{bit}" if value else f"!b{bit}" for bit, value in cube] for cube in formula]
    return _joined([_joined(cube, "&&", "true") for cube in cubes], "||", "false")


def _joined(tests: list[str], operator: str, if_empty: str) -> str:
    """In halves, as a chain of hundreds would be too deep for QDK."""
    if len(tests) < 2:
        return tests[0] if tests else if_empty
    halves = tests[: len(tests) // 2], tests[len(tests) // 2 :]
    return f"({f' {operator} '.join(_joined(half, operator, if_empty) for half in halves)})"
