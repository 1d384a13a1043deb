"""Recognising a condition that only fixes parities of qubits."""

from .diagrams import FALSE, TRUE, Diagram, Diagrams

# Some qubits, and the parity of their values.
Equation = tuple[tuple[int, ...], int]


def equations_of(diagram: Diagram) -> list[Equation] | None:
    """Independent equations that hold just where `diagram` does, if there are such.

    They are read off one solution and its neighbours, and then compared with the whole diagram.
    """
    if diagram.count.bit_count() != 1:
        return None
    origin, bound = _solution(diagram, None)
    members = {qubit: [qubit] for qubit in bound}
    for free in sorted(diagram.support.difference(bound)):
        for qubit in (origin ^ _solution(diagram, free)[0]) - {free}:
            if qubit not in members:
                return None
            members[qubit].append(free)
    equations = [(tuple(members[qubit]), int(qubit in origin)) for qubit in bound]
    diagrams = Diagrams(diagram.order)
    found = diagrams.all_of(diagrams.differ(diagrams.parity(qs), 1 - odd) for qs, odd in equations)
    return equations if found == diagrams.adopted(diagram) else None


def _solution(diagram: Diagram, raised: int | None) -> tuple[set[int], list[int]]:
    """The ones of the solution that takes 0 at each choice but `raised`, and where it had none."""
    ones, bound, at = set(), [], diagram.root
    while at > TRUE:
        qubit, low, high = diagram.nodes[at - 2]
        if FALSE in (low, high):
            bound.append(qubit)
        at = high if low == FALSE or (qubit == raised and high != FALSE) else low
        if at == high:
            ones.add(qubit)
    return ones, bound
