"""Weight classes along any tree, at two gates a qubit for each round and two more in all."""

import networkx as nx

from ...plan import Stage
from ...subspace.forms import Form, Weight
from ..proposals import Context
from .graphs import Coupling, best_tree, by_error, centre, inward_edges
from .weight_network import WeightNetwork, later_rounds, link_count


def weight_spreading(form: Form, coupling: Coupling, context: Context) -> Stage | None:
    """Each qubit takes its difference from its parent, in a tree with the spare qubit as root.

    CX down that tree then leave a ⊕ x_i on every qubit, and the same CX upwards take a back.
    """
    if not isinstance(form, Weight) or form.width < 3 or (spare := context.spare) is None:
        return None
    # The bushier tree has more leaves, which are cheaper.
    trees = best_tree(coupling), nx.Graph(nx.bfs_edges(by_error(coupling), spare))
    return min((_along(tree, form, spare) for tree in trees), key=link_count)


def _along(tree: Coupling, form: Weight, spare: int) -> Stage:
    network = WeightNetwork(form, len(tree))
    _read_total(network, tree, spare)
    differences = [
        (parent, child) for child, parent in inward_edges(tree, spare) if parent != spare
    ]
    for link in differences:
        network.link(*link)
    pairs, is_odd = divmod(later_rounds(form), 2)
    for _ in range(pairs):
        _spread(network, tree, spare, 1 << form.width, is_mirrored=True)
        network.mirror_round()
    if is_odd:
        _spread(network, tree, spare, 1 << form.width, is_mirrored=False)
    network.undo(differences)
    return network.stage()


def _read_total(network: WeightNetwork, tree: Coupling, spare: int) -> None:
    if len(tree[spare]) == 1:
        tree = nx.restricted_view(tree, [spare], [])
    links = inward_edges(tree, centre(tree))
    for link in links:
        network.link(*link)
    network.read_total(centre(tree))
    network.undo(links)


def _spread(network: WeightNetwork, tree: Coupling, spare: int, a: int, is_mirrored: bool) -> None:
    """Where a mirror image will restore it, a parent takes in one leaf's difference instead."""
    edges = inward_edges(tree, spare)
    leaves = {parent: child for child, parent in edges if is_mirrored and len(tree[child]) == 1}
    leaves.pop(spare, None)
    network.open_round(spare, a)
    for child, parent in reversed(edges):
        if leaves.get(parent) != child:
            network.link(parent, child)
    for child, parent in edges:
        if child in leaves:
            network.link(leaves[child], child)
        if leaves.get(parent) != child:
            network.link(parent, child)
    network.close_round(spare)
