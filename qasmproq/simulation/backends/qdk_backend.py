"""Sampling on QDK. This runs in the worker, where its telemetry is switched off."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Any

from qdk import openqasm
from qdk.qsharp import QSharpError
from qdk.simulation import NoiseConfig

from qasmproq.lowering.nodes import Refused
from qasmproq.noise_rates import Noise
from qasmproq.results.shots import Shot
from qasmproq.simulation.backends.job import Job, endless
from qasmproq.simulation.backends.qdk_program import QdkProgram

_CAUSE = re.compile(r"Error: (.*)|^  x (.*(?:\n  \| .*)*)", re.MULTILINE)
_LINE = re.compile(r"program\.qasm:([0-9]+):")


def batches(job: Job) -> Iterator[Counter[Shot]]:
    """The first shot that loops for ever fails its batch, so batches need not start small."""
    program = QdkProgram(job, _stores_bits_backwards())
    noise = job.noise and _noise_config(job.noise)
    for shots, seed in job.batches(first=1000):
        try:
            results = openqasm.run(program.text, shots=shots, seed=seed, noise=noise)
        except (openqasm.QasmError, QSharpError) as failure:
            raise _refusal(str(failure), program, job) from None
        yield Counter(_shot(result, job) for result in results)


@cache
def _stores_bits_backwards() -> bool:
    """Whether index 0 of a register is its most significant bit, against the specification."""
    probe = "OPENQASM 3.0; output bool backwards; bit[2] c; c[0] = 1; backwards = uint[2](c) == 2;"
    return bool(openqasm.run(probe, shots=1)[0])


def _shot(result: Any, job: Job) -> Shot:
    values = iter(result if isinstance(result, tuple) else [result])
    return tuple(_digits(next(values)) if name else "" for name in job.returned)


def _digits(value: Any) -> str:
    bits = value if isinstance(value, list) else [value]
    digits = "".join("1" if str(bit) == "One" else "0" for bit in bits)
    return digits[::-1] if _stores_bits_backwards() else digits


def _noise_config(noise: Noise) -> Any:
    """QDK's rate is the chance of an error, while in Qiskit's one of the 4^n Paulis is no error."""
    config = NoiseConfig()
    config.rx.set_depolarizing(noise.one_qubit * 3 / 4)
    config.rxx.set_depolarizing(noise.two_qubit * 15 / 16)
    return config


def _refusal(report: str, program: QdkProgram, job: Job) -> Refused:
    line, cause = _LINE.search(report), _CAUSE.search(report)
    place = program.place_of(int(line[1])) if line else None
    text = (cause[1] or cause[2]).replace("\n  |", "") if cause else report.splitlines()[0]
    if text == "program failed: end":
        return endless(place)
    text = job.program.declarations.in_own_words(text)
    return Refused(place, f"QDK cannot run this: {text}", "if the statement is right, try --exact")
