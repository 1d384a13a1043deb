"""The steps of `infer`, in order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from qasmproq.compiler.directives import parse_directives
from qasmproq.compiler.iterations import address
from qasmproq.diagnostics import Diagnostic, Diagnostics, SourceFile, error
from qasmproq.inference.annotation import Annotation, annotate
from qasmproq.inference.gaps import gap_after_line
from qasmproq.inference.placing import Placement, place
from qasmproq.inference.pricing import Pricer
from qasmproq.inference.selection import Selection
from qasmproq.inference.simulating import Simulation, subject_of
from qasmproq.language.syntax import Let
from qasmproq.observer import Observer
from qasmproq.output.compilation import Compilation
from qasmproq.program.bodies import DECLARATIONS
from qasmproq.program.program import Program
from qasmproq.results.formats.figures import plural
from qasmproq.settings import InferSettings, Settings
from qasmproq.source.tree import DIRECTIVE
from qasmproq.sweeps.assignments import Assignment, assigned_values
from qasmproq.workflows.compile import as_written, compile_source


@dataclass(frozen=True)
class Inference:
    """`inputs` are the files that were read."""

    annotation: Annotation
    warnings: tuple[Diagnostic, ...]
    inputs: tuple[Path, ...]

    def summary(self) -> str:
        choices = [added.choice for added in self.annotation.added]
        summary = f"added {plural(len(choices), 'assertion')}"
        if choices:
            gates = sum(choice.cost.two_qubit_gates for choice in choices)
            summary += f", whose checks cost {plural(gates, 'two-qubit gate')}"
        if count := sum(not choice.is_whole for choice in choices):
            verb = "holds" if count == 1 else "hold"
            summary += f"; {count} of them {verb} only part of the state"
        return summary


def infer_source(source: SourceFile, request: InferSettings, observer: Observer) -> Inference:
    diagnostics, progress = Diagnostics(), observer.progress
    settings = Settings(include_paths=request.include_paths, is_for_running=True, is_noiseless=True)
    compilation = _in_own_text(compile_source(source, settings, Observer(progress)))
    program = compilation.program
    _require_plain_constants(program)
    inputs = _fixed_inputs(program, request.inputs)
    subject = subject_of(compilation, inputs)
    placement = (
        _after_lines(program, request.lines) if request.lines else place(program, subject.width)
    )
    existing = list(compilation.circuits)
    # On physical qubits, a check has no aux qubit unless the user names one.
    pricing = Settings(max_aux=0 if subject.program.body.end.physical_qubits else None)
    pricer = Pricer(lambda claim: compile_source(claim, pricing, Observer()))
    selection = Selection(placement, existing, request.budget, pricer, progress, diagnostics)
    progress("simulating")
    simulation = Simulation(compilation, subject, progress, diagnostics)
    simulation.survey(placement.gaps, selection.consider)
    if not placement.anchors:
        message = f"{source.name} has no gate to put an assertion after"
        diagnostics.warn(None, message, "name a line with --at")
    annotation = annotate(source, selection.choices(), inputs, request.stem)
    return Inference(annotation, tuple(diagnostics), compilation.inputs)


def _in_own_text(compilation: Compilation) -> Compilation:
    """Assertions go into the loops as they were written. An unrolled one keeps all its copies."""
    if (program := as_written(compilation)) is compilation.program:
        return compilation
    places = {address(place): place for place in program.places({DIRECTIVE})}
    checks = {
        replace(site, place=places[address(site.place)]): check
        for site, check in compilation.checks.items()
    }
    return replace(compilation, program=program, checks=checks, sites=list(checks))


def _fixed_inputs(program: Program, given: Mapping[str, str]) -> dict[str, str]:
    way_out = "or --set '*=VALUE' for all that have none"
    fixed = {}
    for name, value in assigned_values(program, Assignment.of_flags(given), way_out).items():
        if not isinstance(value, str):
            message = f"`{name}` cannot be random: what is inferred may hold at one value only"
            hint = (
                "give it a value; `qasmproq run --set '*=random'` then shows what holds at others"
            )
            raise error(None, message, hint)
        fixed[name] = value
    return fixed


def _require_plain_constants(program: Program) -> None:
    directives = parse_directives(program, Diagnostics()).values()
    names = [d.name for d in directives if isinstance(d, Let) and d.name.text in ("pi", "im")]
    names += [place.header for place in program.places(DECLARATIONS) if place.scope.lookup("pi")]
    if names:
        message = "this name would change the meaning of the inferred predicates"
        raise error(names[0], message, "choose another name")


def _after_lines(program: Program, lines: Sequence[int]) -> Placement:
    faults, gaps = Diagnostics(), []
    for line in sorted(set(lines)):
        with faults.collecting():
            gaps.append(gap_after_line(program, line))
    faults.raise_errors()
    return Placement(tuple(gaps), is_asked_for=True)
