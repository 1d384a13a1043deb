"""Choosing the simulator that a program's width and gates allow."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from qasmproq.diagnostics import Diagnostics, error
from qasmproq.inference.existing_checks import ExistingChecks
from qasmproq.inference.gaps import Gap
from qasmproq.inference.stabilizer_mixture import StabilizerMixture
from qasmproq.inference.stabilizer_state import NotClifford, StabilizerState
from qasmproq.inference.survey import Sighting, Subject, Survey
from qasmproq.inference.unread_bits import unread_registers
from qasmproq.inference.used_qubits import used_qubits
from qasmproq.inference.vector_mixture import VectorMixture
from qasmproq.output.compilation import Compilation
from qasmproq.program.expression_parser import resolved
from qasmproq.program.inputs import bind_inputs
from qasmproq.simulation.interpreter.branches import S
from qasmproq.simulation.interpreter.dense_state import MAX_AXES, DenseState
from qasmproq.simulation.interpreter.interpreter import Interpreter
from qasmproq.simulation.interpreter.limits import Limits
from qasmproq.simulation.interpreter.observer import RunObserver

MAX_QUBITS = MAX_AXES
MAX_CLIFFORD_QUBITS = 1000

# Up to here vectors are quick, and they find the very span of the states where stim may not.
_ALWAYS_VECTORS = 10

_WAY_OUT = "infer on a smaller instance, and scale its assertions up"


def subject_of(compilation: Compilation, inputs: Mapping[str, str]) -> Subject:
    program = replace(compilation.program, inputs=bind_inputs(compilation.program, inputs))
    # This reads every statement, and so meets every physical qubit.
    unread = unread_registers(program, compilation.circuits)
    registers = [symbol for symbol in program.body.locals if symbol.role == "qubit"]
    width = len(program.body.end.physical_qubits) + sum(resolved(r).width for r in registers)
    used = used_qubits(program, width) if width > _ALWAYS_VECTORS else None
    width = width if used is None else len(used)
    if width > MAX_CLIFFORD_QUBITS:
        raise error(None, f"the program uses {width:,} qubits, and {_limits()}", _WAY_OUT)
    return Subject(program, width, used, unread)


@dataclass
class Simulation:
    compilation: Compilation
    subject: Subject
    progress: Callable[[str], None]
    diagnostics: Diagnostics

    def survey(self, gaps: Iterable[Gap], report: Callable[[Gap, Sighting], None]) -> None:
        subject, circuits = self.subject, self.compilation.circuits
        approximate = [site for site in circuits if site.tolerance]
        prefers_vectors = self.subject.width <= (MAX_QUBITS if approximate else _ALWAYS_VECTORS)
        if prefers_vectors or not self._is_clifford():
            checks = ExistingChecks(circuits, self.progress, self.diagnostics)
            self._run(DenseState(), Survey(subject, gaps, VectorMixture, report, checks))
            return
        for site in approximate:
            message = "the program is too wide to simulate what this check does to the state"
            hint = "if assertions inferred after it fail, leave it out with --skip"
            self.diagnostics.warn(site.claim, message, hint)
        survey = Survey(subject, gaps, StabilizerMixture, report, RunObserver())
        self._run(StabilizerState(), survey)

    def _is_clifford(self) -> bool:
        trial = Survey(
            self.subject, (), StabilizerMixture, lambda gap, sighting: None, RunObserver()
        )
        try:
            self._run(StabilizerState(), trial)
        except NotClifford:
            if self.subject.width > MAX_QUBITS:
                message = (
                    f"this is no Clifford gate, the program uses {self.subject.width} qubits, and "
                )
                span = trial.running.span if trial.running else None
                raise error(span, message + _limits(), _WAY_OUT) from None
            return False
        return True

    def _run(self, state: S, survey: Survey[S]) -> None:
        Interpreter(self.subject.program, survey, Limits(_WAY_OUT), self.diagnostics).follow(state)
        survey.finish()


def _limits() -> str:
    return f"the limit is {MAX_QUBITS}, or {MAX_CLIFFORD_QUBITS:,} with Clifford gates alone"
