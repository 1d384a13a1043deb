"""The steps of `infer`, in order."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from qasmproq.compiler.compilation import compile_source
from qasmproq.compiler.directives import parse_directives
from qasmproq.compiler.observer import Observer
from qasmproq.compiler.settings import Settings
from qasmproq.diagnostics import Diagnostics, SourceFile, error
from qasmproq.inference.annotation import Annotation, annotate
from qasmproq.inference.gaps import gap_after_line
from qasmproq.inference.placing import Placement, place
from qasmproq.inference.pricing import Pricer
from qasmproq.inference.selection import Selection
from qasmproq.inference.simulating import Simulation, count_qubits, physical_qubits
from qasmproq.language.syntax import Let
from qasmproq.source.program import Program

DEFAULT_BUDGET = 50


@dataclass(frozen=True)
class Request:
    """`stem` starts the names of array files. With none, arrays stay in their lines."""

    lines: Sequence[int] = ()
    budget: int = DEFAULT_BUDGET
    inputs: Mapping[str, str] = field(default_factory=dict)
    include_paths: tuple[Path, ...] = ()
    stem: str | None = None

    def __post_init__(self) -> None:
        if self.budget < 0:
            raise error(None, "--budget cannot be negative")


def infer_source(
    source: SourceFile, request: Request, progress: Callable[[str], None], diagnostics: Diagnostics
) -> tuple[Annotation, tuple[Path, ...]]:
    """The annotated program, and the files that were read. Warnings go to `diagnostics`."""
    settings = Settings(include_paths=request.include_paths, is_for_running=True)
    compilation = compile_source(source, settings, Observer(progress))
    program = compilation.program
    _require_plain_constants(program)
    width = count_qubits(program)
    placement = _asked(program, request.lines) if request.lines else place(program, width)
    existing = list(compilation.circuits)
    # On physical qubits, a check has no aux qubit unless the user names one.
    pricer = Pricer(Settings(max_aux=0 if physical_qubits(program) else None))
    selection = Selection(placement, existing, request.budget, pricer, progress, diagnostics)
    progress("simulating")
    simulation = Simulation(compilation, width, request.inputs, progress, diagnostics)
    simulation.survey(placement.gaps, selection.consider)
    if not placement.anchors:
        message = f"{source.name} has no gate to put an assertion after"
        diagnostics.warn(None, message, "name a line with --at")
    return annotate(source, selection.choices(), request.inputs, request.stem), compilation.inputs


def _require_plain_constants(program: Program) -> None:
    for directive in parse_directives(program, Diagnostics()).values():
        if isinstance(directive, Let) and directive.name.text in ("pi", "im"):
            message = "this name would change the meaning of the inferred predicates"
            raise error(directive.name, message, "choose another name")


def _asked(program: Program, lines: Sequence[int]) -> Placement:
    faults, gaps = Diagnostics(), []
    for line in sorted(set(lines)):
        with faults.collecting():
            gaps.append(gap_after_line(program, line))
    faults.raise_errors()
    return Placement(tuple(gaps), is_asked_for=True)
