"""The gates that programs call without defining them, with all that is known of each.

Global phases are Qiskit's, or the vendor's for a gate of its own, since `ctrl @` brings them out.
"""

import cmath
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qasmproq.diagnostics import Diagnostics, SourceFile
from qasmproq.passes.circuit import Gate, GateName, Matrix
from qasmproq.passes.gates import target_matrix
from qasmproq.program.bodies import Body, definition_of
from qasmproq.program.symbols import Scope
from qasmproq.source.scanner import scan


@dataclass(frozen=True)
class LibraryGate:
    """`definition` is a body, or for a primitive its matrix as a function of its angles.

    `inverse` is a call that undoes it up to a global phase. One with no name calls the gate itself.
    `braket` is Braket's name for it, if Braket has it.
    """

    header: str
    definition: str | Callable[..., Matrix]
    inverse: str | None = None
    spellings: tuple[str, ...] = ()
    braket: str | None = None

    @cached_property
    def name(self) -> str:
        """Qiskit's, where Qiskit has the gate."""
        return self.header.replace("(", " ").split()[0]

    @cached_property
    def body(self) -> Body:
        """That of a primitive is empty."""
        statements = self.definition if isinstance(self.definition, str) else ""
        file = SourceFile("<library>", f"gate g{self.header} {{ {statements} }}")
        root = Body(scan(file, False, Diagnostics()), None, Scope(qasm2=False))
        body = definition_of(root.locals[0])
        assert body
        return body


def _primitive(name: GateName) -> Callable[..., Matrix]:
    return lambda *angles: target_matrix(Gate(name, (0,), angles))


def _phase_shift(angle: float) -> Matrix:
    return np.diag([1, cmath.exp(1j * angle)])


_ITSELF, _NEGATED = "", "(-t)"
_RC3X = """h d; t d; cx c, d; tdg d; h d;
    cx a, d; t d; cx b, d; tdg d; cx a, d; t d; cx b, d; tdg d;
    h d; t d; cx c, d; tdg d; h d;"""

_GATES = (
    LibraryGate("x a", _primitive("x"), _ITSELF, braket="x"),
    LibraryGate("y a", _primitive("y"), _ITSELF, braket="y"),
    LibraryGate("z a", _primitive("z"), _ITSELF, braket="z"),
    LibraryGate("h a", _primitive("h"), _ITSELF, braket="h"),
    LibraryGate("s a", _primitive("s"), "sdg", braket="s"),
    LibraryGate("sdg a", _primitive("sdg"), "s", braket="si"),
    LibraryGate("t a", _primitive("t"), "tdg", braket="t"),
    LibraryGate("tdg a", _primitive("tdg"), "t", braket="ti"),
    LibraryGate("sx a", _primitive("sx"), "rx(-pi / 2)", braket="v"),
    LibraryGate("rx(t) a", _primitive("rx"), _NEGATED, braket="rx"),
    LibraryGate("ry(t) a", _primitive("ry"), _NEGATED, braket="ry"),
    LibraryGate("rz(t) a", _primitive("rz"), _NEGATED, ("Rz",), "rz"),
    LibraryGate("p(t) a", _phase_shift, _NEGATED, ("phase",), "phaseshift"),
    LibraryGate("u(t, f, l) a", _primitive("u3"), "(-t, -l, -f)", ("U",)),
    # The rest of stdgates.inc and qelib1.inc.
    LibraryGate("id a", "u(0, 0, 0) a;", _ITSELF, braket="i"),
    LibraryGate("sxdg a", "inv @ sx a;", "rx(pi / 2)", braket="vi"),
    LibraryGate("u0(t) a", "id a;", _ITSELF),
    LibraryGate("u1(t) a", "p(t) a;", _NEGATED),
    LibraryGate("u2(f, l) a", "u(pi / 2, f, l) a;", "u3(-pi / 2, -l, -f)"),
    LibraryGate("u3(t, f, l) a", "u(t, f, l) a;", "(-t, -l, -f)"),
    LibraryGate("cx a, b", "ctrl @ x a, b;", _ITSELF, ("CX",), "cnot"),
    LibraryGate("cy a, b", "ctrl @ y a, b;", _ITSELF, braket="cy"),
    LibraryGate("cz a, b", "ctrl @ z a, b;", _ITSELF, braket="cz"),
    LibraryGate("ch a, b", "ctrl @ h a, b;", _ITSELF),
    LibraryGate("cs a, b", "ctrl @ s a, b;", "cu1(-pi / 2)"),
    LibraryGate("csdg a, b", "ctrl @ sdg a, b;", "cu1(pi / 2)"),
    LibraryGate("csx a, b", "ctrl @ sx a, b;", braket="cv"),
    LibraryGate("cp(t) a, b", "ctrl @ p(t) a, b;", _NEGATED, ("cphase",), "cphaseshift"),
    LibraryGate("cu1(t) a, b", "cp(t) a, b;", _NEGATED),
    LibraryGate("crx(t) a, b", "ctrl @ rx(t) a, b;", _NEGATED),
    LibraryGate("cry(t) a, b", "ctrl @ ry(t) a, b;", _NEGATED),
    LibraryGate("crz(t) a, b", "ctrl @ rz(t) a, b;", _NEGATED),
    # QDK and Cirq reduce θ modulo 2π, so −θ can be off by a sign, which a control exposes.
    LibraryGate("cu3(t, f, l) a, b", "ctrl @ u(t, f, l) a, b;", "(t, -l + pi, -f - pi)"),
    LibraryGate("cu(t, f, l, g) a, b", "p(g) a; cu3(t, f, l) a, b;", "(t, -l + pi, -f - pi, -g)"),
    LibraryGate("swap a, b", "cx a, b; cx b, a; cx a, b;", _ITSELF, braket="swap"),
    LibraryGate("iswap a, b", "s a; s b; h a; cx a, b; cx b, a; h b;", braket="iswap"),
    LibraryGate("ecr a, b", "gphase(-pi / 4); s a; sx b; cx a, b; x a;", _ITSELF, braket="ecr"),
    LibraryGate("rxx(t) a, b", "cx a, b; rx(t) a; cx a, b;", _NEGATED, braket="xx"),
    LibraryGate("ryy(t) a, b", "cy a, b; ry(t) a; cy a, b;", _NEGATED, braket="yy"),
    LibraryGate("rzz(t) a, b", "cx a, b; rz(t) b; cx a, b;", _NEGATED, ("RZZ",), "zz"),
    LibraryGate("ccx a, b, c", "ctrl(2) @ x a, b, c;", _ITSELF, braket="ccnot"),
    LibraryGate("cswap a, b, c", "cx c, b; ccx a, b, c; cx c, b;", _ITSELF, braket="cswap"),
    LibraryGate(
        "rccx a, b, c", "h c; t c; cx b, c; tdg c; cx a, c; t c; cx b, c; tdg c; h c;", _ITSELF
    ),
    LibraryGate("rc3x a, b, c, d", _RC3X),
    LibraryGate("c3x a, b, c, d", "ctrl(3) @ x a, b, c, d;", _ITSELF),
    LibraryGate("c3sqrtx a, b, c, d", "ctrl(3) @ sx a, b, c, d;"),
    LibraryGate("c4x a, b, c, d, e", "ctrl(4) @ x a, b, c, d, e;", _ITSELF),
    # Braket's.
    *(
        LibraryGate(header, definition, inverse, braket=header.partition("(")[0])
        for header, definition, inverse in (
            ("cphaseshift00(t) a, b", "x b; negctrl @ p(t) a, b; x b;", _NEGATED),
            ("cphaseshift01(t) a, b", "negctrl @ p(t) a, b;", _NEGATED),
            ("cphaseshift10(t) a, b", "negctrl @ p(t) b, a;", _NEGATED),
            ("pswap(t) a, b", "cx a, b; p(t) b; cx b, a; cx a, b;", _NEGATED),
            ("xy(t) a, b", "cx a, b; crx(-t) b, a; cx a, b;", _NEGATED),
            ("prx(t, f) a", "u(t, f - pi / 2, pi / 2 - f) a;", "(-t, f)"),
            ("gpi(f) a", "gphase(pi / 2); prx(pi, f) a;", _ITSELF),
            ("gpi2(f) a", "prx(pi / 2, f) a;", "(f + pi)"),
            (
                "ms(f, g, t) a, b",
                "rz(-f) a; rz(-g) b; rxx(t) a, b; rz(f) a; rz(g) b;",
                "(f + pi, g, t)",
            ),
        )
    ),
    # Those of pytket's hqslib1.inc.
    LibraryGate("U1q(t, f) a", "prx(t, f) a;", "(-t, f)"),
    LibraryGate("ZZ a, b", "rzz(pi / 2) a, b;"),
    LibraryGate("Rxxyyzz(t, f, l) a, b", "rxx(t) a, b; ryy(f) a, b; rzz(l) a, b;", "(-t, -f, -l)"),
    # Timing, which OpenQASM 2 can write only as gates.
    LibraryGate("delay(t) a", "", _ITSELF, ("sleep",)),
    *(
        LibraryGate(f"order{n} {', '.join(f'q{i}' for i in range(n))}", "", _ITSELF, (f"group{n}",))
        for n in range(2, 21)
    ),
)

LIBRARY = {
    name: gate for gate in _GATES for name in (gate.name, *gate.spellings, gate.braket) if name
}
