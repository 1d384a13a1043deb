"""Which of a program's bits already have their final values when it comes to an assertion."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from qasmproq.diagnostics import Diagnostics, ProqError
from qasmproq.program.program import Program
from qasmproq.program.registers import global_registers, written_bits
from qasmproq.results.compiled_file import CompiledFile
from qasmproq.source.outline import STANDARD_LIBRARIES, VENDOR_LIBRARIES


def source_of(compiled: CompiledFile, include_paths: Sequence[Path]) -> Program | None:
    """From the lines that the manifest lists, unless something is missing from them."""
    lines, faults = compiled.source_lines().get(compiled.manifest.source, []), Diagnostics()
    with suppress(ProqError):
        source = replace(compiled.file, name=compiled.manifest.source, text="\n".join(lines))
        program = Program.load(source, include_paths, faults)
        faults.raise_errors()
        if program.unread.keys() <= {*STANDARD_LIBRARIES, *VENDOR_LIBRARIES}:
            return program
    return None


def earlier_bits(program: Program, file: str, line: int) -> dict[str, list[bool]]:
    """For each bit of each register, whether nothing writes it from this line's statement on.

    That is the global statement, so all of a loop counts, and all that follows a subroutine.
    """
    settled = {
        register.name: [True] * register.size
        for register in global_registers(program).values()
        if register.has_bits and register.size
    }
    has_started = False
    for statement, scope in program.body:
        if not has_started and program.portable_name(statement.file) == file:
            has_started = statement.span.line + statement.text.count("\n") >= line
        for symbol, positions in written_bits(statement, scope) if has_started else ():
            if symbol.name in settled and program.body.end.lookup(symbol.name) is symbol:
                for position in positions or range(len(settled[symbol.name])):
                    settled[symbol.name][position] = False
    return settled if has_started else {}
