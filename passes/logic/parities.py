"""Recognising a condition that only fixes parities of qubits."""

from collections.abc import Iterator

from .diagrams import FALSE, TRUE, Diagram, Diagrams

# Some qubits, and the parity of their values.
Equation = tuple[tuple[int, ...], int]


def equations_of(diagram: Diagram) -> list[Equation] | None:
    """Independent equations that hold just where `diagram` does, if there are such.

    They are read off one solution and its neighbours, and then compared with the whole diagram.
    """
    if diagram.count.bit_count() != 1:
        return None
    way = list(_way(diagram, diagram.root))
    origin = {qubit: value for _, qubit, value in way}
    members = {qubit: [qubit] for at, qubit, _ in way if FALSE in diagram.nodes[at - 2][1:]}
    for free, at in sorted((qubit, at) for at, qubit, _ in way if qubit not in members):
        _, low, high = diagram.nodes[at - 2]
        # Once the two ways meet, they agree to the end.
        for own, other in zip(_way(diagram, low), _way(diagram, high), strict=False):
            if own == other:
                break
            if own[1:] != other[1:]:
                if own[1] not in members:
                    return None
                members[own[1]].append(free)
    equations = [(tuple(qubits), origin[qubit]) for qubit, qubits in members.items()]
    diagrams = Diagrams(diagram.order)
    found = diagrams.all_of(diagrams.differ(diagrams.parity(qs), 1 - odd) for qs, odd in equations)
    return equations if found == diagrams.adopted(diagram) else None


def _way(diagram: Diagram, at: int) -> Iterator[tuple[int, int, int]]:
    """Each node, its qubit and that one's value, on the way to TRUE that takes 0 at each choice."""
    while at > TRUE:
        qubit, low, high = diagram.nodes[at - 2]
        yield at, qubit, int(low == FALSE)
        at = high if low == FALSE else low
