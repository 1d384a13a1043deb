"""The ways in which toolchains differ. The defaults are those of the specification."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from qasmproq.program.pitfalls import Pitfall


@dataclass(frozen=True)
class Target:
    name: str
    # The toolchain as messages call it.
    title: str
    # Its names for standard gates, where they differ.
    gate_names: Mapping[str, str] = field(default_factory=dict)
    # Whether the standard gates exist without an `include`.
    has_built_in_gates: bool = False
    # The standard gates that all its devices take, if some take fewer than its simulator.
    common_gates: frozenset[str] | None = None
    # Whether `CX` does, as in OpenQASM 2.
    has_built_in_cx: bool = False
    # Kinds of statement that it rejects.
    lacks: frozenset[str] = frozenset()
    # Kinds of block that it accepts, but not with a measurement inside.
    cannot_measure_in: frozenset[str] = frozenset()
    # The same for some of the toolchains that it stands for: each kind, and who rejects it.
    may_not_measure_in: Mapping[str, str] = field(default_factory=dict)
    # Whether to define an inverse gate rather than write `inv @`.
    avoids_modifiers: bool = False
    has_variable_indices: bool = True
    has_physical_qubits: bool = True
    # Whether `end` and `break` stop a shot or a loop and still return its results.
    has_working_end: bool = True
    has_working_break: bool = True
    # Whether it simulates `rx(pi)` rightly when an `ry` follows.
    has_working_rx_pi: bool = True
    # The classical code that it computes in its own way, and which toolchain does so.
    pitfalls: Mapping[Pitfall, str] = field(default_factory=dict)
    initialises_bits: bool = False
    has_one_register: bool = False
    # Whether its devices take one qubit register, and no gate after a measurement.
    measures_last: bool = False
    # Whether its devices run no nested `if`, and no measurement or reset under one.
    has_flat_branches: bool = False
    # Whether a block or an `else` may follow an `if`.
    has_blocks_under_if: bool = True
    # Whether it tests one bit as `c[0] == 1`, and not as `c[0]`.
    compares_bits: bool = False
    widest_tested_register: int = 32
    # Whether it may take index 0 for the most significant when it compares a register.
    may_reverse_registers: bool = False
    subroutines_see_globals: bool = False
    widest_register: int | None = None
    is_qasm2: bool = False
