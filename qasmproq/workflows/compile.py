"""The steps of `compile`, in order."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from qasmproq.compiler.basis_option import gate_basis
from qasmproq.compiler.braket_names import with_braket_names
from qasmproq.compiler.checks import CheckBuilder
from qasmproq.compiler.contracts import check_contracts, contracts_in
from qasmproq.compiler.directives import (
    check_lets,
    check_selection,
    name_assertions,
    parse_directives,
    warn_of_redefined_gates,
)
from qasmproq.compiler.environment import Resources
from qasmproq.compiler.evaluator import evaluate_sites
from qasmproq.compiler.flat_branches import with_conditional_checks_deferred
from qasmproq.compiler.initialisers import with_plain_declarations
from qasmproq.compiler.restrictions import check_restrictions
from qasmproq.compiler.single_operands import with_single_operands
from qasmproq.compiler.site import Site
from qasmproq.compiler.unrolling import unrolled
from qasmproq.compiler.varying_directives import loops_to_unroll, with_unroll_hints
from qasmproq.compiler.verbatim_boxes import with_checks_outside_boxes
from qasmproq.cores import one_blas_thread
from qasmproq.diagnostics import Diagnostic, Diagnostics, ProqError, SourceFile, Span
from qasmproq.language.syntax import Contract, Directive
from qasmproq.mapping.device_options import target_for
from qasmproq.observer import Observer
from qasmproq.output.compilation import Compilation, split_by_method
from qasmproq.output.writer import Writer, write_stripped
from qasmproq.program.bodies import Place
from qasmproq.program.expansion import Expander
from qasmproq.program.program import Program
from qasmproq.settings import AUTO, Settings
from qasmproq.targets.choice import choose_target
from qasmproq.targets.target import Target
from qasmproq.workflows.costly_checks import notes_on_cost


def compile_source(source: SourceFile, settings: Settings, observer: Observer) -> Compilation:
    """Raises `ProqError` with every error that the source has."""
    diagnostics = Diagnostics()
    with diagnostics.collecting(), one_blas_thread():
        return _compile(source, settings, observer, diagnostics)
    raise ProqError(*diagnostics)


def _compile(
    source: SourceFile, settings: Settings, observer: Observer, diagnostics: Diagnostics
) -> Compilation:
    device, basis = settings.device, gate_basis(settings)
    observer.progress(f"reading {source.name}")
    program = Program.load(source, settings.include_paths, diagnostics)
    directives = parse_directives(program, diagnostics)
    names = name_assertions(directives, diagnostics)
    check_lets(directives, diagnostics)
    check_selection(settings, list(names.values()), diagnostics)
    inputs = tuple(file.path for file in program.files if file.path)
    if settings.method == AUTO and not device:
        settings = replace(settings, method="inplace")
    if not device and (settings.strip or not (directives or settings.is_for_running)):
        diagnostics.raise_errors()
        stripped = Compilation(write_stripped(program), {}, program, settings)
        return replace(stripped, warnings=tuple(diagnostics), inputs=inputs)

    warn_of_redefined_gates(program, diagnostics)
    target = target_for(device, settings) if device else choose_target(settings.target, program)
    selected = {span: name for span, name in names.items() if settings.selects(name)}
    original = Resources(program, Expander(diagnostics))
    contracts = [] if settings.strip else contracts_in(directives, selected, original)
    check_contracts(contracts, diagnostics, is_left_out=not settings.is_for_running)
    asserted = names.keys() - {d.span for d in directives.values() if isinstance(d, Contract)}
    selected = {span: name for span, name in selected.items() if span in asserted}
    evaluation = _evaluated(program, directives, selected, target, settings, diagnostics)
    program, sites, resources = evaluation.resources.program, evaluation.sites, evaluation.resources
    for fault in evaluation.faults:
        diagnostics.add(fault)
    if device:
        # It loads networkx and Qiskit.
        from qasmproq.workflows.device_compile import compile_for_device

        diagnostics.raise_errors()
        compilation = compile_for_device(program, sites, target, settings, observer, diagnostics)
    else:
        builder = CheckBuilder(settings, basis, observer, diagnostics, program, target)
        compilation = _with_checks(program, sites, target, builder, has_assertions=bool(asserted))
    for note in notes_on_cost(compilation):
        diagnostics.add(note)
    inputs = (*inputs, *{**original.files, **resources.files}, *(device.files if device else ()))
    compilation = replace(compilation, contracts=contracts, names=list(names.values()))
    return replace(compilation, warnings=tuple(diagnostics), inputs=inputs)


@dataclass(frozen=True)
class _Evaluation:
    sites: list[Site]
    resources: Resources
    faults: Iterable[Diagnostic]


def _evaluated(
    program: Program,
    directives: dict[Place, Directive],
    selected: dict[Span, str],
    target: Target,
    settings: Settings,
    diagnostics: Diagnostics,
) -> _Evaluation:
    """A run unrolls the loops whose directives need it. Compiling would change the user's code."""

    def attempt(variant: Program, faults: Diagnostics) -> _Evaluation:
        prepared = _prepared(variant, target, settings, diagnostics)
        own = directives if prepared is program else parse_directives(prepared, faults)
        resources = Resources(prepared, Expander(diagnostics))
        sites = [] if settings.strip else evaluate_sites(own, selected, resources, faults)
        return _Evaluation(sites, resources, faults)

    first = attempt(program, Diagnostics())
    is_valid = all(diagnostic.severity != "error" for diagnostic in diagnostics)
    may_unroll = is_valid and not (settings.unroll or settings.device)
    if not (loops := loops_to_unroll(directives, first.faults) if may_unroll else []):
        return first
    faults = Diagnostics()
    try:
        second = attempt(unrolled(program, faults, only=loops), faults)
    except ProqError as obstacle:
        return replace(first, faults=[*first.faults, *obstacle.diagnostics])
    if settings.is_for_running:
        return second
    return replace(first, faults=with_unroll_hints(first.faults, second.faults))


def as_written(compilation: Compilation) -> Program:
    """The program before any rewriting, for changes to the user's own text."""
    program = compilation.program
    if not any(file.origins for file in program.files):
        return program
    return Program.load(program.main.original, compilation.settings.include_paths, Diagnostics())


def _with_checks(
    program: Program, sites: list[Site], target: Target, builder: CheckBuilder, has_assertions: bool
) -> Compilation:
    settings, diagnostics = builder.settings, builder.diagnostics
    whole, sliced = split_by_method(sites, settings, diagnostics)
    check_restrictions(program, whole, target, settings, diagnostics)
    check_restrictions(program, sliced, target, replace(settings, method="slices"), diagnostics)
    checks, readouts = builder.checks(whole), builder.readouts(sliced)
    diagnostics.raise_errors()
    checks = with_conditional_checks_deferred(checks, target, settings)

    builder.observer.progress("writing")
    writer = Writer(program, whole + sliced, target, settings, diagnostics)
    is_whole = settings.method != "slices" and (has_assertions or settings.is_for_running)
    output = writer.whole_program(checks) if is_whole else write_stripped(program)
    slices = {site.slice_name: writer.slice(site, *readout) for site, readout in readouts.items()}
    checks |= {site: check for site, (check, _) in readouts.items()}
    in_order = {site: checks[site] for site in sites if site in checks}
    return Compilation(output, slices, program, settings, list(in_order), in_order)


def _prepared(
    program: Program, target: Target, settings: Settings, diagnostics: Diagnostics
) -> Program:
    """The program after the rewrites that the options need, which take valid syntax for granted."""
    if settings.device:
        # The loops that this leaves are written out with the rest of the program.
        diagnostics.raise_errors()
        return unrolled(program, Diagnostics())
    is_for_braket_devices = target.measures_last and settings.method != "inplace"
    if settings.unroll:
        diagnostics.raise_errors()
        program = unrolled(program, diagnostics, every_loop=is_for_braket_devices)
    if settings.on_fail == "abort" or target.has_one_register:
        diagnostics.raise_errors()
        program = with_plain_declarations(program)
    if target.measures_last:
        program = with_checks_outside_boxes(program, settings)
    if is_for_braket_devices:
        program = with_single_operands(with_braket_names(program))
    return program
