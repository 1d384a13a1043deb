"""Results that a program never reads, and that therefore need not split a run."""

from collections.abc import Iterable

from qasmproq.compiler.site import Site
from qasmproq.inference.stabilizer_state import StabilizerState
from qasmproq.program.effects import effects
from qasmproq.program.program import Program
from qasmproq.program.symbols import Symbol
from qasmproq.program.values import Bits
from qasmproq.simulation.interpreter.branches import Branch, S


def forget_results(branch: Branch[S], unread: frozenset[Symbol]) -> None:
    if not branch.measured:
        return
    for variable, value in branch.values.items():
        if variable in unread and isinstance(value, Bits):
            branch.values[variable] = Bits((0,) * value.width)
    if isinstance(branch.state, StabilizerState):
        for qubit in branch.measured - (recorded := frozenset(branch.recorded())):
            branch.state.dephase(qubit)
        branch.measured &= recorded


def unread_registers(program: Program, sites: Iterable[Site]) -> frozenset[Symbol]:
    unread = {place.scope.newest for place in program.places({"bit", "creg", "output"})}
    for place in program.places():
        unread -= effects(place.statement, place.scope).reads
    asserted = {symbol.name for site in sites for symbol in site.reads}
    return frozenset(symbol for symbol in unread if symbol.name not in asserted)
