"""Evaluating a line of text in a program that has one constant, and whose gates are all `h`."""

from functools import reduce

import numpy as np

from qasmproq.diagnostics import Diagnostics, SourceFile, Span
from qasmproq.language.evaluation import evaluate_predicate
from qasmproq.language.parser import parse_directive
from qasmproq.passes.circuit import Gate, ProgramGate
from qasmproq.passes.subspace.dense import basis_of


def hadamards(width):
    return reduce(np.kron, [np.array([[1, 1], [1, -1]], complex) / 2**0.5] * width)


class Program:
    def __init__(self):
        self.files = []

    def constant(self, name):
        return 3 if name.text == "n" else None

    def constant_names(self):
        return ["n"]

    def gate(self, call, width):
        gates = tuple(Gate("h", (qubit,)) for qubit in range(width))
        return ProgramGate(call.text, width, 0, lambda: hadamards(width), lambda: gates)

    def depends_on(self, path):
        self.files.append(path)


def parse(line, path=None):
    return parse_directive(Span(SourceFile("in.qasm", line, path), 0, len(line)))


def subspace(text, path=None, diagnostics=None):
    assertion = parse(f"#pragma proq assert q in {text}", path)
    return evaluate_predicate(assertion, {}, Program(), diagnostics or Diagnostics())


def projector(text, path=None):
    basis = basis_of(subspace(text, path))
    assert np.abs(basis.conj().T @ basis - np.eye(basis.shape[1])).max() < 1e-12
    return basis @ basis.conj().T
