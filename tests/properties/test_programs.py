"""Random programs keep their text and their statements, and each check lands where it was put."""

import re
from collections import Counter
from dataclasses import astuple

import openqasm3
from openqasm3 import ast

import qasmproq
from qasmproq.diagnostics import Diagnostics, SourceFile
from qasmproq.source.scanner import scan
from qasmproq.source.tree import ANNOTATION, DIRECTIVE, PRAGMA
from tests.outlines import bodies_of, first_missing, outline_of
from tests.properties.random_programs import RandomProgram
from tests.properties.seeds import for_seeds

OPTIONS = [{}, {"target": "spec", "barriers": True}, {"on_fail": "abort"}]
# These rewrite the program's own statements.
REWRITING = [
    {"target": "braket"},
    {"unroll": True},
    {"target": "spec", "on_fail": "abort", "unroll": True},
    {"method": "ancilla", "unroll": True},
    {"method": "slices", "unroll": True},
]


@for_seeds(100)
def test_stripping_gives_back_the_original(seed):
    program = RandomProgram(seed)
    original = program.original()
    assert qasmproq.compile(program.with_directives(), strip=True).qasm == original
    assert qasmproq.compile(original).qasm == original


def scanned(statements):
    """Each statement as the list of its bodies, or if it has none, as the place of its `;`."""
    for statement in statements:
        if statement.kind in (ANNOTATION, DIRECTIVE, "OPENQASM"):
            continue
        bodies = []
        for block in statement.blocks[::-1]:
            if block.kind not in ("cal", "switch"):
                bodies.insert(0, list(scanned(block.statements)))
            if block.kind == "else if":
                bodies = [[[body for body in bodies if body]]]
        last = statement.start if statement.kind == PRAGMA else statement.end - 1
        before = statement.file.text[:last].split("\n")
        yield [body for body in bodies if body] if bodies else (len(before), len(before[-1]))


def parsed(statements):
    for statement in statements:
        bodies = [list(parsed(body)) for _, body in bodies_of(statement)]
        line, column, *last = astuple(statement.span)
        place = (line, column) if isinstance(statement, ast.Pragma) else tuple(last)
        yield [body for body in bodies if body] if bodies else place


@for_seeds(15)
def test_the_scanner_finds_the_statements_that_the_reference_parser_does(seed):
    text = RandomProgram(f"scanned {seed}").with_stand_ins()
    print(text)
    statements = scan(SourceFile("random.qasm", text), False, Diagnostics())
    assert list(scanned(statements)) == list(parsed(openqasm3.parse(text).statements))


@for_seeds(24)
def test_checks_land_in_place_and_nothing_else_changes(seed):
    program = RandomProgram(f"compiled {seed}")
    print(program.with_directives())
    options = OPTIONS[seed % len(OPTIONS)]
    compiled = qasmproq.compile(program.with_directives(), **options)
    assert [assertion.name for assertion in compiled.assertions] == program.names
    assert set(re.findall(r"\r\n?|\n", compiled.qasm)) <= {program.newline}
    expected, outline = outline_of(program.with_stand_ins()), outline_of(compiled.qasm)
    assert first_missing(expected, outline) is None
    added = r"(proq|probe)[^:]*$" + r"|\b(break|end);$" * ("on_fail" in options)
    assert not [line for line in Counter(outline) - Counter(expected) if not re.search(added, line)]


@for_seeds(15)
def test_a_rewritten_program_parses_and_keeps_its_assertions(seed):
    options = REWRITING[seed % len(REWRITING)]
    program = RandomProgram(f"rewritten {seed}", can_unroll="unroll" in options)
    print(program.with_directives())
    compiled = qasmproq.compile(program.with_directives(), **options)
    assert {assertion.name.split(".")[0] for assertion in compiled.assertions} == {*program.names}
    for text in list(compiled.slices.values())[-2:] or [compiled.qasm]:
        measures = any(re.search("measure pro|check at", line) for line in outline_of(text))
        assert measures == bool(program.names)
