"""Dividing a program's run into stages, in time order, so that the first failure can be told.

Outside loops and subroutines, each check is a stage. Within a stage of several, a check runs only
while none has failed: then no later run clears a flag, and the one that is raised was the first.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from qasmproq.compiler.site import Site
from qasmproq.diagnostics import error
from qasmproq.output.subroutines import Subroutines
from qasmproq.program.program import Program
from qasmproq.source.tree import LOOPS, Statement, descend


@dataclass
class RunStage:
    """`callers` are the global statements of a stage whose results qubits carry out of calls."""

    sites: list[Site]
    is_loop: bool = False
    callers: list[Statement] | None = None


def find_stages(
    program: Program, sites: Sequence[Site], subroutines: Subroutines
) -> list[RunStage]:
    direct: dict[Statement, list[Site]] = {}
    for site in sites:
        direct.setdefault(site.place.top, []).append(site)
    stages: list[RunStage] = []
    running: RunStage | None = None
    for statement in program.top_level():
        if statement.kind == "def":
            continue
        if called := subroutines.definitions and subroutines.sites_called_by(statement):
            _refuse_an_end(statement)
            if running is None:
                stages.append(running := RunStage([], callers=[]))
            running.sites = list(dict.fromkeys(running.sites + called + direct.get(statement, [])))
            running.callers = [*(running.callers or ()), statement]
        elif statement in direct:
            stages += _plain_stages(direct[statement])
            running = None
        elif running and _an_end_in(statement):
            running = None
    for definition in program.top_level() if subroutines.definitions else ():
        if definition.kind == "def":
            _refuse_an_end(definition)
    return stages


def _plain_stages(sites: list[Site]) -> list[RunStage]:
    stages: dict[Statement, RunStage] = {}
    for site in sites:
        loop = next((outer for outer, _ in site.place.enclosures if outer.kind in LOOPS), None)
        stage = stages.setdefault(loop or site.place.statement, RunStage([], is_loop=bool(loop)))
        stage.sites.append(site)
    return list(stages.values())


def _an_end_in(statement: Statement) -> Statement | None:
    return next((inner for inner in descend([statement]) if inner.kind == "end"), None)


def _refuse_an_end(statement: Statement) -> None:
    if end := _an_end_in(statement):
        raise error(
            end.span,
            "this `end` would lose the result of an assertion in a subroutine",
            "move the assertion out of the subroutine, or leave it out with --skip",
        )
