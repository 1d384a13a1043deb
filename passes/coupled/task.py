"""What all the steps that place one check are told."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..options import Options
from ..pipeline import Explain
from .placement import Placement


@dataclass(frozen=True)
class Task:
    """`aux` are the free qubits that earlier parts of the check use as spare qubits."""

    placement: Placement
    options: Options
    is_quick: bool
    explain: Explain | None
    aux: frozenset[int] = frozenset()

    @property
    def spares(self) -> frozenset[int]:
        """The free qubits that may be spare ones. Each deferred result takes its own anyway."""
        used = frozenset() if self.options.deferred else self.aux
        return self.placement.free if len(used) < self.options.max_aux else used

    def has_spare_for(self, qubits: Iterable[int]) -> bool:
        return not self.spares.isdisjoint(self.placement.reachable(qubits))

    def allows(self, aux: Iterable[int]) -> bool:
        return self.options.deferred or len(self.aux.union(aux)) <= self.options.max_aux

    def having_used(self, aux: Iterable[int]) -> "Task":
        return replace(self, aux=self.aux.union(aux))

    def deferring(self, deferred: bool) -> "Task":
        return replace(self, options=replace(self.options, deferred=deferred))
