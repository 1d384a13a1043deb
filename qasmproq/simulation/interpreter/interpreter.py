"""Running a whole program."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Generic

from qasmproq.diagnostics import Diagnostics, Span
from qasmproq.simulation.inputs import bind_inputs
from qasmproq.simulation.interpreter.branches import Branch, S
from qasmproq.simulation.interpreter.control_flow import ControlFlow
from qasmproq.simulation.interpreter.fault import faults_at
from qasmproq.simulation.interpreter.limits import Limits
from qasmproq.simulation.interpreter.machine import Machine
from qasmproq.simulation.interpreter.observer import RunObserver
from qasmproq.simulation.interpreter.simple_statements import SimpleStatements
from qasmproq.source.lexicon import physical_name, tokens
from qasmproq.source.program import Program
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
    bound = bind_inputs(program, inputs)
    machine: Machine[S] = Machine(program.qasm2, limits)
    branches = [Branch(1.0, state)]
    for mention in _physical_qubits(program):
        if (name := physical_name(mention.text)) not in machine.names:
            with faults_at(mention):
                machine.add_qubits(name, None, branches)
    flow = ControlFlow(machine, SimpleStatements(machine, bound, diagnostics), observer)
    branches = flow.sequence(program.top_level(), branches)
    branches = branches and observer.at_end(None, branches, machine)
    return Ending(branches + flow.left["end"], flow.residual, machine)


def _physical_qubits(program: Program) -> Iterator[Span]:
    if any("$" in file.text for file in program.files):
        for statement in descend(program.statements):
            if not statement.blocks and statement.kind not in (ANNOTATION, PRAGMA):
                yield from (t for t in tokens(statement.span) if t.text[0] == "$" and t.text[1:])
