"""The qubits that an assertion lists, checked to be distinct and in range."""

import itertools
import math
from collections.abc import Sequence

from openqasm3 import ast

from qasmproq.diagnostics import Diagnostics, ProqError, Span, error
from qasmproq.source.arithmetic import NotConstant, Undefined
from qasmproq.source.constants import Constants, Iteration
from qasmproq.source.linear_index import LinearIndex
from qasmproq.source.operands import Qubit, resolve_operand
from qasmproq.source.tree import BRANCHES, descend
from qasmproq.source.walk import Place

# Loops with more iterations than this are checked in their first and last only.
_MAX_ITERATIONS_CHECKED = 2000


def listed_qubits(operands: Sequence[Span], place: Place, constants: Constants) -> list[Qubit]:
    qubits = _distinct_qubits(operands, constants)
    if any(isinstance(qubit.index, LinearIndex) for qubit in qubits):
        _check_each_iteration(operands, place, constants)
    return qubits


def _distinct_qubits(operands: Sequence[Span], constants: Constants) -> list[Qubit]:
    faults = Diagnostics()
    qubits: dict[Qubit, None] = {}
    for operand in operands:
        with faults.collecting():
            for qubit in resolve_operand(operand, constants):
                if qubit in qubits:
                    raise error(operand, f"`{qubit.text}` is listed twice", "list each qubit once")
                qubits[qubit] = None
    faults.raise_errors()
    return list(qubits)


def _check_each_iteration(operands: Sequence[Span], place: Place, constants: Constants) -> None:
    """A condition may keep a faulty iteration from the check, so then all must be faulty."""
    faults = []
    iterations = _iterations(place, constants)
    for iteration in iterations:
        try:
            _distinct_qubits(operands, Constants(place.scope, iteration))
        except ProqError as fault:
            faults.append(fault.diagnostics[0])
    if faults and (len(faults) == len(iterations) or not _is_conditional(place)):
        first = faults[0]
        raise error(first.span, f"in one iteration of the loop, {first.message}", first.hint)


def _iterations(place: Place, constants: Constants) -> list[Iteration]:
    """Values for the variables of those enclosing loops whose ranges are constant."""
    ranges = {}
    scope = place.scope
    while scope.parent:
        for _, symbol in scope.table.values():
            loop = symbol.statement
            if symbol.role == "loop variable" and loop not in constants.iteration:
                assert isinstance(symbol.node, ast.ForInLoop)
                try:
                    ranges[loop] = constants.at(symbol.scope).loop_values(symbol.node)
                except (NotConstant, Undefined):
                    continue
        scope = scope.parent
    if math.prod(map(len, ranges.values())) > _MAX_ITERATIONS_CHECKED:
        ranges = {loop: [*values[:1], *values[-1:]] for loop, values in ranges.items()}
    combinations = itertools.islice(itertools.product(*ranges.values()), _MAX_ITERATIONS_CHECKED)
    return [{**constants.iteration, **dict(zip(ranges, v, strict=True))} for v in combinations]


def _is_conditional(place: Place) -> bool:
    exits = ("break", "continue", "return", "end")
    return place.is_within(BRANCHES | {"while"}) or any(
        statement.kind in exits for statement in descend([place.top])
    )
