"""Running a faulty program, and judging its fixes with no code of the product."""

import re

import numpy as np

import qasmproq
from benchmarks.locating.oracle import MAIN, by_qiskit, simulate

HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
ASSERT = "#pragma proq assert"


def failure(source, **options):
    """The first assertion that fails. Its body begins on line 3."""
    if isinstance(source, str) and "OPENQASM" not in source:
        source = HEADER + source
    report = qasmproq.run(source, **{"exact": True, **options})
    return next(finding for finding in report.assertions if finding.verdict == "fail")


def fixes(finding):
    return [(suspect.line, suspect.fix) for suspect in finding.suspects]


def said(finding):
    return " ".join(finding.diagnosis)


def applied(text, suspect):
    parts = re.split(r"(\r\n|\n)", text)
    parts[2 * (suspect.line - 1)] = suspect.fix
    return "".join(parts)


def final_state(text):
    """A column for each term of the mixture."""
    state = (by_qiskit({MAIN: text}) or simulate({MAIN: text})).state
    return state.reshape(-1, state.shape[-1])


def fidelity(text, wanted):
    return np.linalg.norm(wanted.conj() @ final_state(text)) ** 2
