"""What a report says of a contract."""

from collections.abc import Iterator
from dataclasses import replace

from qasmproq.compiler.contracts import Contract
from qasmproq.compiler.line_ranges import as_written, merged
from qasmproq.contracts.deciding import Violation, spelt
from qasmproq.contracts.locating import suspected_definitions
from qasmproq.output.writer import abridged
from qasmproq.program.expansion import control_bits, gate_body, library_gate
from qasmproq.results.findings import Finding, Inspection
from qasmproq.results.formats.figures import listed


def finding_of(contract: Contract, violation: Violation | None) -> Finding:
    program, span = contract.program, contract.syntax.span
    suspected = (statement.span for statement in suspected_definitions(contract))
    finding = Finding(
        contract.name,
        program.portable_name(span.file),
        span.line,
        abridged(span.text),
        merged(as_written(program, [*suspected, span])),
        "fail" if violation else "pass",
        is_contract=True,
    )
    if not violation:
        return replace(finding, notes=tuple(_extent(contract)))
    breach = violation.judge.breach()
    inspection = Inspection(
        tuple(_qubit_names(violation)),
        {},
        {},
        {},
        breach.found,
        breach.expected or contract.syntax.predicates[1].span.text,
        input=breach.input,
        arguments=spelt(violation.point) or None,
    )
    slight = (
        f"the wrong part of the output, {breach.stray}, has an amplitude of only "
        f"{breach.error:.1g}; if a number was rounded, write it exactly or with more digits"
    )
    return replace(finding, inspection=inspection, notes=(slight,) if breach.stray else ())


def _extent(contract: Contract) -> Iterator[str]:
    if names := contract.free_names:
        yield f"tried at {len(contract.points)} random values of {listed(names)}"
    if names := [symbol.name for symbol in contract.inputs]:
        yield f"decided only at what the run gave the input {listed(names)}"


def _qubit_names(violation: Violation) -> Iterator[str]:
    """As the gate's definition has them."""
    gate = violation.terms.gate
    if (body := gate_body(gate)) and not library_gate(gate):
        yield from ["control"] * len(control_bits(gate, {}))
        yield from (parameter.name for parameter in body.parameters if parameter.role == "qubit")
