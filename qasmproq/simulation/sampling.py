"""Simulating a compiled program."""

from collections import Counter
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path

from openqasm3 import ast

from qasmproq.diagnostics import Diagnostic, ProqError, Span, did_you_mean, error
from qasmproq.lowering import gate_library
from qasmproq.lowering.nodes import Refused, place_number, root_name, within
from qasmproq.lowering.statements import Lowered, lower
from qasmproq.lowering.syntax_tree import SyntaxTree
from qasmproq.manifest import Manifest
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.results.shots import Shot
from qasmproq.results.source_places import in_source
from qasmproq.settings import RunSettings
from qasmproq.simulation.backends.job import Job, NotLoadable
from qasmproq.simulation.backends.worker import in_worker
from qasmproq.simulation.inputs import bind_inputs
from qasmproq.source.program import STANDARD_LIBRARIES, Program

_INSTALL_QDK = "install it with `pip install 'qasmproq[qdk]'`"


def sample(
    compiled: CompiledFile,
    source: Program,
    include_paths: Sequence[Path],
    run: RunSettings,
    progress: Callable[[str], None],
) -> Counter[Shot]:
    """Simulate a compiled program. `source` is what it was compiled from, for placing errors."""

    def written(span: Span | None) -> Span | None:
        files = {source.portable_name(file): file.original for file in source.files}
        return span and in_source(span, compiled, files)

    progress("loading the program")
    inputs = bind_inputs(source, run.inputs)
    try:
        tree = SyntaxTree.read(compiled.file, include_paths)
    except ProqError as failure:
        faults = (
            Diagnostic(d.severity, d.message, written(d.span), d.hint) for d in failure.diagnostics
        )
        raise ProqError(*faults) from None
    try:
        program = lower(tree, inputs)
        _check_gates(program, tree, source)
        job = Job(program, _returned(program, compiled.manifest), run.shots, run.seed, run.noise)
        return _on_a_fitting_backend(job, run.backend, progress)
    except Refused as refusal:
        span = None if refusal.place is None else tree.places[refusal.place]
        raise error(written(span), refusal.message, refusal.hint) from None
    except RecursionError:
        raise error(None, f"{source.main.name} is nested too deeply to simulate") from None


def _on_a_fitting_backend(job: Job, backend: str, progress: Callable[[str], None]) -> Counter[Shot]:
    has_qdk = find_spec("qdk") is not None
    if backend != "qdk":
        try:
            return _counts("aer", job, progress)
        except NotLoadable as obstacle:
            if backend == "aer" or not has_qdk:
                cause = job.program.declarations.in_own_words(obstacle.message)
                hint = "use --backend qdk" if has_qdk else f"QDK can: {_INSTALL_QDK}"
                raise Refused(obstacle.place, f"Aer cannot run this: {cause}", hint) from None
    if not has_qdk:
        raise Refused(None, "--backend qdk needs QDK, which is not installed", _INSTALL_QDK)
    return _counts("qdk", job, progress)


def _counts(backend: str, job: Job, progress: Callable[[str], None]) -> Counter[Shot]:
    counts: Counter[Shot] = Counter()
    progress("simulating")
    for batch in in_worker(f"qasmproq.simulation.backends.{backend}_backend", job):
        counts.update(batch)
        progress(f"simulating: {counts.total():,} of {job.shots:,} shots done")
    return counts


def _returned(program: Lowered, manifest: Manifest) -> list[str | None]:
    variables = program.declarations.globals.variables
    return [
        root_name(variables[register.name].spelling) if register.kind in ("bit", "bits") else None
        for register in manifest.registers
    ]


def _check_gates(program: Lowered, tree: SyntaxTree, source: Program) -> None:
    """Lowering leaves only the calls of gates that it does not know."""
    for statement in within(program.statements):
        if isinstance(statement, ast.QuantumGate):
            name = statement.name.name
            own = [s.name.name for s in tree.statements if isinstance(s, ast.QuantumGateDefinition)]
            hint = did_you_mean(name, {*gate_library.NAMES, *own} - {name})
            if missing := sorted(source.unread.keys() - {*STANDARD_LIBRARIES, "qdk.inc"}):
                hint = f"{missing[0]} was not found; name its folder with -I"
            message = f"the gate `{name}` has no definition to simulate"
            raise Refused(place_number(statement), message, hint or "define it with `gate`")
