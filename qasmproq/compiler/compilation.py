"""The steps of a compilation, in order."""

from dataclasses import dataclass
from pathlib import Path

from qasmproq.compiler.checks import build_checks
from qasmproq.compiler.directives import check_selection, name_assertions, parse_directives
from qasmproq.compiler.environment import Resources
from qasmproq.compiler.evaluator import evaluate_sites
from qasmproq.compiler.observer import Observer
from qasmproq.compiler.settings import Settings
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostic, Diagnostics, ProqError, SourceFile
from qasmproq.manifest import Manifest
from qasmproq.output.writer import write_compiled, write_stripped
from qasmproq.source.program import load_program


@dataclass(frozen=True)
class Compilation:
    """`manifest` is None where the source had no assertion or was only stripped."""

    qasm: str
    manifest: Manifest | None
    warnings: tuple[Diagnostic, ...]
    inputs: tuple[Path, ...]
    sites: tuple[Site, ...]


def compile_source(source: SourceFile, settings: Settings, observer: Observer) -> Compilation:
    """Raises `ProqError` with every error that the source has."""
    diagnostics = Diagnostics()
    with diagnostics.collecting():
        return _compile(source, settings, observer, diagnostics)
    raise ProqError(*diagnostics)


def _compile(
    source: SourceFile, settings: Settings, observer: Observer, diagnostics: Diagnostics
) -> Compilation:
    observer.progress(f"reading {source.name}")
    program = load_program(source, settings.include_paths, diagnostics)
    resources = Resources(program)
    directives = parse_directives(program, diagnostics)
    names = name_assertions(directives, diagnostics)
    check_selection(settings, list(names.values()), diagnostics)
    circuits = {}
    if not settings.strip:
        selected = {place: name for place, name in names.items() if settings.selects(name)}
        sites = evaluate_sites(directives, selected, resources, diagnostics)
        circuits = build_checks(sites, settings, observer, diagnostics)
    diagnostics.raise_errors()

    observer.progress("writing")
    if settings.strip or not names:
        qasm, manifest = write_stripped(program, directives), None
    else:
        qasm, manifest = write_compiled(program, directives, circuits, diagnostics)
    diagnostics.raise_errors()
    inputs = (*(file.path for file in program.files if file.path), *resources.files)
    return Compilation(qasm, manifest, tuple(diagnostics), inputs, tuple(circuits))
