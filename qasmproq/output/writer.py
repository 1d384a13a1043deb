"""Putting the checks, their declarations and the manifest into the program's text."""

from collections.abc import Iterable, Mapping
from functools import cache

from qasmproq.compiler.segments import find_segments
from qasmproq.compiler.site import Site
from qasmproq.diagnostics import Diagnostics, printable
from qasmproq.manifest import Assertion, Manifest
from qasmproq.output.check_text import CheckWriter
from qasmproq.output.declarations import Declarations
from qasmproq.output.flags import assign_flags
from qasmproq.output.gate_spelling import GateSpelling
from qasmproq.output.names import Names
from qasmproq.output.splice import Splicer
from qasmproq.passes.circuit import Circuit, cost_of
from qasmproq.source.program import Program
from qasmproq.source.walk import Place
from qasmproq.version import VERSION

# A directive can hold thousands of amplitudes; a comment repeats only its start.
_LONGEST_ECHO = 200


def write_stripped(program: Program, directives: Iterable[Place]) -> str:
    splicer = Splicer(program)
    for place in directives:
        splicer.remove_line(place.statement)
    return splicer.render()


def write_compiled(
    program: Program,
    directives: Iterable[Place],
    circuits: Mapping[Site, Circuit],
    diagnostics: Diagnostics,
) -> tuple[str, Manifest]:
    splicer, names = Splicer(program), Names(program, diagnostics)
    declarations = Declarations(program)
    costs = {site: cost_of(circuit) for site, circuit in circuits.items()}
    aux_count = max((circuit.aux for circuit in circuits.values()), default=0)
    aux = names.fresh("proq_aux") if aux_count else ""
    measurements = {site: cost.measurements for site, cost in costs.items() if cost.measurements}
    flags = assign_flags(program, measurements, names)

    replacements: dict[Place, list[str]] = {}
    for site, circuit in circuits.items():
        replacements[site.place] = [f"// {_echo(site)}"]
        if site not in flags:
            continue
        if circuit.aux:
            declarations.add_qubits(aux, aux_count, site.place.top)
        for bits in flags[site].registers:
            declarations.add_bits(bits.register, bits.count, site.place.top)
        wires = [qubit.text for qubit in site.qubits] + [f"{aux}[{i}]" for i in range(circuit.aux)]
        writer = CheckWriter(circuit, wires, flags[site], _spelling_at(site.place))
        replacements[site.place] += writer.lines()
    registers = declarations.write(splicer)
    for place in directives:
        if place in replacements:
            if place.enclosures:
                splicer.brace(place.enclosures[-1][1])
            splicer.replace_line(place.statement, replacements[place])
        else:
            splicer.remove_line(place.statement)

    segments = find_segments(program, list(circuits))
    assertions = tuple(
        Assertion(
            name=site.name,
            file=program.portable_name(site.syntax.span.file),
            line=site.syntax.span.line,
            text=_echo(site),
            segment=segments[site.name],
            tolerance=site.tolerance,
            cost=costs[site],
            checks=(flags[site].check,) if site in flags else (),
        )
        for site in circuits
    )
    source = program.portable_name(program.main)
    manifest = Manifest(f"qasmproq {VERSION}", source, "auto", registers, assertions)
    text, newline = splicer.render(), splicer.newline
    separator = newline if text.endswith(("\n", "\r")) else newline * 2
    return text + separator + "".join(line + newline for line in manifest.comment_lines()), manifest


def _echo(site: Site) -> str:
    text = printable(site.syntax.span.text)
    return text if len(text) <= _LONGEST_ECHO else text[:_LONGEST_ECHO] + " ..."


def _spelling_at(place: Place) -> GateSpelling:
    @cache
    def library_name(name: str) -> str | None:
        return name if place.scope.has_library and not place.scope.lookup(name) else None

    return GateSpelling(library_name)
