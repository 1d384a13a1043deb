"""Choosing the simulator that a program's width and gates allow."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from qasmproq.diagnostics import Diagnostics, Span, error
from qasmproq.inference.existing_checks import ExistingChecks
from qasmproq.inference.gaps import Gap
from qasmproq.inference.stabilizer_mixture import StabilizerMixture
from qasmproq.inference.stabilizer_state import NotClifford, StabilizerState
from qasmproq.inference.survey import Sighting, Survey
from qasmproq.inference.vector_mixture import VectorMixture
from qasmproq.output.compilation import Compilation
from qasmproq.simulation.interpreter.branches import S
from qasmproq.simulation.interpreter.dense_state import DenseState
from qasmproq.simulation.interpreter.interpreter import interpret
from qasmproq.simulation.interpreter.limits import Limits
from qasmproq.simulation.interpreter.observer import RunObserver
from qasmproq.source.constants import Constants
from qasmproq.source.lexicon import COMMENT
from qasmproq.source.operands import resolve_operand
from qasmproq.source.program import Program
from qasmproq.source.scopes import declared_name
from qasmproq.source.walk import places

MAX_QUBITS = 22
MAX_CLIFFORD_QUBITS = 1000

# Up to here vectors are quick, and they find the very span of the states where stim may not.
_ALWAYS_VECTORS = 10

_WAY_OUT = "infer on a smaller instance, and scale its assertions up"
_PHYSICAL = re.compile(rf"{COMMENT}|\$0*([0-9]+)")


def physical_qubits(program: Program) -> set[str]:
    return {number for file in program.files for number in _PHYSICAL.findall(file.text) if number}


def count_qubits(program: Program) -> int:
    count = len(physical_qubits(program))
    for place in places(program, {"qubit", "qreg"}):
        declaration = place.statement.span
        name = declared_name(declaration, program.qasm2)
        start = declaration.start + declaration.text.rindex(name)
        operand = Span(declaration.file, start, start + len(name))
        count += len(resolve_operand(operand, Constants(place.scope)))
    if count > MAX_CLIFFORD_QUBITS:
        raise error(None, f"the program has {count:,} qubits, and {_limits()}", _WAY_OUT)
    return count


@dataclass
class Simulation:
    compilation: Compilation
    width: int
    inputs: Mapping[str, str]
    progress: Callable[[str], None]
    diagnostics: Diagnostics

    def survey(self, gaps: Iterable[Gap], report: Callable[[Gap, Sighting], None]) -> None:
        program, circuits = self.compilation.program, self.compilation.circuits
        approximate = [site for site in circuits if site.tolerance]
        prefers_vectors = self.width <= (MAX_QUBITS if approximate else _ALWAYS_VECTORS)
        if prefers_vectors or not self._is_clifford():
            checks = ExistingChecks(circuits, self.progress, self.diagnostics)
            self._run(DenseState(), Survey(program, gaps, VectorMixture, report, checks))
            return
        for site in approximate:
            message = "the program is too wide to simulate what this check does to the state"
            hint = "if assertions inferred after it fail, leave it out with --skip"
            self.diagnostics.warn(site.claim, message, hint)
        survey = Survey(program, gaps, StabilizerMixture, report, RunObserver())
        self._run(StabilizerState(), survey)

    def _is_clifford(self) -> bool:
        program = self.compilation.program
        trial = Survey(program, (), StabilizerMixture, lambda gap, sighting: None, RunObserver())
        try:
            self._run(StabilizerState(), trial)
        except NotClifford:
            if self.width > MAX_QUBITS:
                message = f"this is no Clifford gate, the program has {self.width} qubits, and "
                span = trial.running.span if trial.running else None
                raise error(span, message + _limits(), _WAY_OUT) from None
            return False
        return True

    def _run(self, state: S, survey: Survey[S]) -> None:
        limits = Limits(_WAY_OUT, MAX_CLIFFORD_QUBITS)
        interpret(self.compilation.program, state, self.inputs, survey, limits, self.diagnostics)
        survey.finish()


def _limits() -> str:
    return f"the limit is {MAX_QUBITS}, or {MAX_CLIFFORD_QUBITS:,} with Clifford gates alone"
