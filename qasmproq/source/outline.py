"""The outline of a whole program: the main file, scanned and checked, and its includes."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Self

from qasmproq.diagnostics import Diagnostic, Diagnostics, SourceFile, Span, error
from qasmproq.source.decoding import read_file, warn_if_garbled
from qasmproq.source.lexicon import is_qasm2, tokens
from qasmproq.source.scanner import scan
from qasmproq.source.stray_directives import report_strays
from qasmproq.source.syntax_check import check_syntax
from qasmproq.source.tree import Block, Statement

MAX_INCLUDE_DEPTH = 32
MAX_INCLUDES = 1000
STANDARD_LIBRARIES = ("stdgates.inc", "qelib1.inc")
# Built into QDK, Quantinuum's systems and OQC's, so they hold no directive.
VENDOR_LIBRARIES = ("qdk.inc", "hqslib1.inc", "hqslib1_dev.inc", "oqclib1.inc")


@dataclass(eq=False)
class Outline:
    """`files` starts with the main file. `unread` are the includes that only the vendor has."""

    qasm2: bool
    files: list[SourceFile]
    statements: list[Statement] = field(default_factory=list)
    unread: dict[str, Statement] = field(default_factory=dict)

    @classmethod
    def load(cls, main: SourceFile, include_folders: Sequence[Path], log: Diagnostics) -> Self:
        outline = cls(is_qasm2(main.text), [])
        outline.statements = _Loader(outline, include_folders, log).load(main, ())
        return outline

    @property
    def main(self) -> SourceFile:
        return self.files[0]

    def top_level(self) -> Iterator[Statement]:
        """The global statements in order, with each included file's in place of its `include`."""
        return flatten(self.statements)

    @cached_property
    def stretches(self) -> list[Span]:
        """All the text in reading order, cut where an included file comes in."""
        return list(_stretches(self.main, self.statements))

    def portable_name(self, file: SourceFile) -> str:
        """A name for `file` that does not depend on where the project is checked out."""
        if file.path is None or file.original is self.main.original:
            return Path(file.name).name
        return Path(os.path.relpath(file.path, self.main.folder)).as_posix()


def includes_standard_gates(include: Statement) -> bool:
    return any(token.text[1:-1] in STANDARD_LIBRARIES for token in tokens(include.span))


@dataclass
class _Loader:
    outline: Outline
    include_folders: Sequence[Path]
    diagnostics: Diagnostics

    def load(self, file: SourceFile, includers: tuple[SourceFile, ...]) -> list[Statement]:
        if "\0" in file.text:
            offset = file.text.index("\0")
            raise error(Span(file, offset, offset + 1), "a program cannot hold a NUL character")
        self.outline.files.append(file)
        warn_if_garbled(file, self.diagnostics)
        statements = scan(file, self.outline.qasm2, self.diagnostics)
        check_syntax(file, statements, self.outline.qasm2, self.diagnostics)
        report_strays(file, statements, self.diagnostics)
        for statement in statements:
            if statement.kind == "include":
                self.follow(statement, (*includers, file))
        return statements

    def follow(self, include: Statement, includers: tuple[SourceFile, ...]) -> None:
        quoted = next((token for token in tokens(include.span) if token.text[0] in "\"'"), None)
        if quoted is None:
            return
        name = quoted.text[1:-1]
        path = None if name in STANDARD_LIBRARIES else self.find(name, include.file)
        if path is None:
            self.outline.unread.setdefault(name, include)
            if name not in (*STANDARD_LIBRARIES, *VENDOR_LIBRARIES):
                message = f"{name} was not found, so any assertions in it are not compiled"
                hint = "unless it is your vendor's, name its folder with -I"
                self.diagnostics.add(Diagnostic("note", message, quoted, hint))
            return
        if any(file.path and path.samefile(file.path) for file in includers):
            cycle = " -> ".join([*(file.name for file in includers), str(path)])
            raise error(quoted, f"this file includes itself: {cycle}", "remove one `include`")
        if len(includers) > MAX_INCLUDE_DEPTH:
            raise error(quoted, f"includes are nested deeper than the limit of {MAX_INCLUDE_DEPTH}")
        if len(self.outline.files) > MAX_INCLUDES:
            raise error(quoted, f"more files are included than the limit of {MAX_INCLUDES}")
        file = read_file(path, named_at=quoted)
        whole = Span(file, 0, len(file.text))
        include.blocks = (Block("include", include.span, whole, False, self.load(file, includers)),)

    def find(self, name: str, includer: SourceFile) -> Path | None:
        folders = (includer.folder, self.outline.main.folder, *self.include_folders)
        # os.path answers False for a name that is too long, where pathlib raises.
        paths = (folder / name for folder in folders)
        return next((path for path in paths if os.path.isfile(path)), None)  # noqa: PTH113


def flatten(statements: Iterable[Statement]) -> Iterator[Statement]:
    for statement in statements:
        if statement.kind == "include" and statement.blocks:
            yield from flatten(statement.blocks[0].statements)
        else:
            yield statement


def _stretches(file: SourceFile, statements: Iterable[Statement]) -> Iterator[Span]:
    start = 0
    for statement in statements:
        if statement.kind == "include" and statement.blocks:
            included = statement.blocks[0]
            yield Span(file, start, statement.end)
            yield from _stretches(included.inside.file, included.statements)
            start = statement.end
    yield Span(file, start, len(file.text))
