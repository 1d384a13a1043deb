"""The gates that programs call without defining them, in terms of a few primitives.

Global phases are Qiskit's, or Braket's for its own gates, since `ctrl @` brings them out.
"""

from functools import cache

from openqasm3 import ast

from qasmproq.diagnostics import Span
from qasmproq.source.reference import parse_statement
from qasmproq.source.standard_gates import BRAKET_SPELLINGS

# How many angles each takes. All act on one qubit.
PRIMITIVES = {
    **dict.fromkeys(("x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx"), 0),
    **dict.fromkeys(("p", "rx", "ry", "rz"), 1),
    "U": 3,
}
SYNONYMS = BRAKET_SPELLINGS | {
    "u": "U",
    "u3": "U",
    "u1": "p",
    "phase": "p",
    "CX": "cx",
    "cphase": "cp",
    "cu1": "cp",
    "cu3": "cU",
    "c3sqrtx": "cccsx",
    "c3x": "cccx",
    "c4x": "ccccx",
}
# A primitive after one `c` for each control.
CONTROLLED = frozenset(
    {
        "cx",
        "cy",
        "cz",
        "ch",
        "cp",
        "crx",
        "cry",
        "crz",
        "csx",
        "cU",
        "ccx",
        "cccx",
        "ccccx",
        "cccsx",
    }
)

_DEFINITIONS = {
    "id": "a { U(0, 0, 0) a; }",
    "u0": "(t) a { id a; }",
    "u2": "(f, l) a { U(pi / 2, f, l) a; }",
    "sxdg": "a { inv @ sx a; }",
    "cu": "(t, f, l, g) a, b { p(g) a; cu3(t, f, l) a, b; }",
    "swap": "a, b { cx a, b; cx b, a; cx a, b; }",
    "cswap": "a, b, c { cx c, b; ccx a, b, c; cx c, b; }",
    "iswap": "a, b { s a; s b; h a; cx a, b; cx b, a; h b; }",
    "ecr": "a, b { gphase(-pi / 4); s a; sx b; cx a, b; x a; }",
    "rzz": "(t) a, b { cx a, b; rz(t) b; cx a, b; }",
    "rxx": "(t) a, b { cx a, b; rx(t) a; cx a, b; }",
    "ryy": "(t) a, b { cy a, b; ry(t) a; cy a, b; }",
    "rccx": "a, b, c { h c; t c; cx b, c; tdg c; cx a, c; t c; cx b, c; tdg c; h c; }",
    "rc3x": """a, b, c, d {
        h d; t d; cx c, d; tdg d; h d;
        cx a, d; t d; cx b, d; tdg d; cx a, d; t d; cx b, d; tdg d;
        h d; t d; cx c, d; tdg d; h d;
    }""",
    "cphaseshift00": "(t) a, b { x b; negctrl @ p(t) a, b; x b; }",
    "cphaseshift01": "(t) a, b { negctrl @ p(t) a, b; }",
    "cphaseshift10": "(t) a, b { negctrl @ p(t) b, a; }",
    "pswap": "(t) a, b { cx a, b; p(t) b; cx b, a; cx a, b; }",
    "xy": "(t) a, b { cx a, b; crx(-t) b, a; cx a, b; }",
    "prx": "(t, f) a { U(t, f - pi / 2, pi / 2 - f) a; }",
    "gpi": "(f) a { gphase(pi / 2); prx(pi, f) a; }",
    "gpi2": "(f) a { prx(pi / 2, f) a; }",
    "ms": "(f, g, t) a, b { rz(-f) a; rz(-g) b; rxx(t) a, b; rz(f) a; rz(g) b; }",
}
NAMES = frozenset({*PRIMITIVES, *SYNONYMS, *_DEFINITIONS, "cx", "cy", "cz", "ch", "cp", "ccx"})


@cache
def library_definition(name: str) -> ast.QuantumGateDefinition | None:
    if name not in _DEFINITIONS:
        return None
    definition = parse_statement(Span.of_text(f"gate {name} {_DEFINITIONS[name]}"), qasm2=False)
    assert isinstance(definition, ast.QuantumGateDefinition)
    return definition
