"""Running a whole program."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Generic

from qasmproq.diagnostics import Diagnostics, Span, did_you_mean, error
from qasmproq.simulation.interpreter.branches import Branch, S
from qasmproq.simulation.interpreter.control_flow import ControlFlow
from qasmproq.simulation.interpreter.expressions import physical_name
from qasmproq.simulation.interpreter.fault import faults_at
from qasmproq.simulation.interpreter.limits import Limits
from qasmproq.simulation.interpreter.machine import Machine
from qasmproq.simulation.interpreter.observer import RunObserver
from qasmproq.simulation.interpreter.simple_statements import SimpleStatements
from qasmproq.source.lexicon import tokens
from qasmproq.source.program import Program
from qasmproq.source.scopes import declared_name
from qasmproq.source.tree import ANNOTATION, PRAGMA, descend


@dataclass(frozen=True)
class Ending(Generic[S]):
    """`residual` is the probability that was left inside loops. `machine` has the global names."""

    branches: list[Branch[S]]
    residual: float
    machine: Machine[S]


def interpret(
    program: Program,
    state: S,
    inputs: Mapping[str, str],
    observer: RunObserver[S],
    limits: Limits,
    diagnostics: Diagnostics,
) -> Ending[S]:
    """Run `program` from `state`, which has no qubits yet. Directives do nothing by themselves.

    `inputs` gives each `input` its value as OpenQASM text. Physical qubits come first in the state,
    and then the others as they are declared. Raises `ProqError`; warnings go to `diagnostics`.
    """
    _check_input_names(program, inputs)
    machine: Machine[S] = Machine(program.qasm2, limits)
    branches = [Branch(1.0, state)]
    for mention in _physical_qubits(program):
        if (name := physical_name(mention.text)) not in machine.names:
            with faults_at(mention):
                machine.add_qubits(name, None, branches)
    flow = ControlFlow(machine, SimpleStatements(machine, inputs, diagnostics), observer)
    branches = flow.sequence(program.top_level(), branches)
    branches = branches and observer.at_end(None, branches, machine)
    return Ending(branches + flow.left["end"], flow.residual, machine)


def _check_input_names(program: Program, inputs: Mapping[str, str]) -> None:
    declared = [declared_name(s.span, False) for s in program.top_level() if s.kind == "input"]
    for name in inputs:
        if name not in declared:
            hint = (
                did_you_mean(name, declared) or f"its inputs are: {', '.join(declared) or 'none'}"
            )
            raise error(None, f"--set: the program has no input named `{name}`", hint)


def _physical_qubits(program: Program) -> Iterator[Span]:
    if any("$" in file.text for file in program.files):
        for statement in descend(program.statements):
            if not statement.blocks and statement.kind not in (ANNOTATION, PRAGMA):
                yield from (t for t in tokens(statement.span) if t.text[0] == "$" and t.text[1:])
