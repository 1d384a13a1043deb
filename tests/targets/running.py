"""Compiling a program and running it on a toolchain."""

import qasmproq
from tests.toolchains import failed_assertions, run_on

QASM2_HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'


def failures(toolchain, source, shots=30, **options):
    """The assertions that fail in any shot."""
    qasm = qasmproq.compile(source, **options).qasm
    return set().union(*(failed_assertions(qasm, shot) for shot in run_on(toolchain, qasm, shots)))


def passing_shots(toolchain, source, shots=30, **options):
    qasm = qasmproq.compile(source, **options).qasm
    results = run_on(toolchain, qasm, shots)
    assert len(results) == shots
    assert not any(failed_assertions(qasm, shot) for shot in results), qasm
    return results
