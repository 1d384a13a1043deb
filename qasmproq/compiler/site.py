"""An assertion where it stands, with everything about it worked out."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from qasmproq.compiler.cases.dependence import Case, Dependence
from qasmproq.compiler.conditions.reading import TypedCondition
from qasmproq.diagnostics import Span
from qasmproq.language.syntax import Assert, Expect
from qasmproq.manifest import Expectation
from qasmproq.passes.basis_readout import basis_rule
from qasmproq.passes.local_projection import Projection
from qasmproq.passes.outcome_rule import Rule
from qasmproq.program.bodies import Place
from qasmproq.program.operands import Qubit
from qasmproq.program.symbols import Symbol


@dataclass(frozen=True, eq=False)
class Site:
    """`projections` number their qubits by position in `qubits`.

    There is one for a plain assertion, several with `local=`, and none for an `expect` or if
    every state passes.
    `rank` is the whole predicate's, or None if that was never formed.
    """

    name: str
    place: Place
    syntax: Assert | Expect
    qubits: tuple[Qubit, ...]
    projections: tuple[Projection, ...]
    rank: int | None
    tolerance: float
    # Which iteration of an unrolled loop this is, counted from 0.
    copy: int = 0
    # The variables of its unrolled loops, as in `k=3`.
    iteration: str | None = field(default=None, kw_only=True)
    expectation: Expectation | None = None
    # The program's names in its operands and its predicate.
    reads: frozenset[Symbol] = frozenset()
    # For `assert CONDITION`.
    condition: TypedCondition | None = None
    # If it depends on measured bits, its projections and rank are those of each case here.
    dependence: Dependence | None = None

    @property
    def is_checked(self) -> bool:
        """Whether it is an `assert` that something can fail."""
        return bool(self.projections or self.dependence)

    @property
    def is_on_bits_alone(self) -> bool:
        return self.dependence is not None and not self.qubits

    @property
    def cases(self) -> list["Site"]:
        """The plain assertions that it is, each for some values of the bits."""
        return list(map(self.in_case, self.dependence.cases)) if self.dependence else [self]

    def in_case(self, case: Case) -> "Site":
        return replace(self, projections=case.projections, rank=case.rank, dependence=None)

    @property
    def measures(self) -> bool:
        return self.is_checked or bool(self.expectation)

    @property
    def is_local(self) -> bool:
        return isinstance(self.syntax, Assert) and self.syntax.local is not None

    @property
    def claim(self) -> Span:
        """Where to point when the check cannot be built."""
        return self.syntax.predicate.span if isinstance(self.syntax, Assert) else self.syntax.span

    @property
    def mirror(self) -> Sequence[int]:
        """The positions of its qubits for one who reads a register from the other end."""
        if self.condition and self.qubits:
            return self.condition.mirror
        return range(len(self.qubits))[::-1]

    @cached_property
    def basis_rule(self) -> Rule | None:
        """A condition's slice measures all its qubits as they are, and these readings pass."""
        is_whole = self.condition and self.projections and not self.is_local
        return basis_rule(self.projections[0].subspace) if is_whole else None

    @cached_property
    def is_physical(self) -> bool:
        if self.is_on_bits_alone:
            return not any(self.place.scope.names("qubit"))
        return any(qubit.register.startswith("$") for qubit in self.qubits)

    @cached_property
    def has_fixed_qubits(self) -> bool:
        """Whether each is named by its register and a number, which mean the same anywhere."""
        return all(
            isinstance(qubit.index, int)
            and qubit.text.partition("[")[0] == qubit.register
            and not ((symbol := self.place.scope.lookup(qubit.register)) and symbol.role == "alias")
            for qubit in self.qubits
        )

    @property
    def slice_name(self) -> str:
        """No assertion's own name has a dot, so this cannot clash."""
        return f"{self.name}.{self.copy + 1}" if self.copy else self.name
