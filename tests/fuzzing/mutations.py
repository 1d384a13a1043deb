"""Seeded damage to programs that use every kind of statement and directive."""

import re

from tests.programs import FIXTURES, HEADER

DECLARED = (
    f"{HEADER}const int n = 2;\nqubit[3] q;\nbit[3] c;\ngate g(t) a, b {{ rx(t) a; cx a, b; }}\n"
)
DIRECTIVES = [
    "#pragma proq assert a: q in (|000> - 0.5im*|111>)/sqrt(2) with eps=1e-2, order=little",
    "# PRAGMA proq.assert q[0], q[-1] ∈ |0+⟩ − √2|1r⟩; // why",
    "@proq.assert q[0:1] in not stabilizers(XX, -ZZ) and weight(n, 1)\nh q;",
    "#pragma proq let b = ghz(2) or |01>\n#pragma proq assert q in b * any(1) with local=2",
    "#pragma proq assert q in dicke(3, 2) or w(3) with local=[(q[0], q[1]), (q[2])]",
    "#pragma proq assert q[{0, 2}] in apply(inv @ g(pi / n), |0>^2) or apply(cz, |+l>)",
    "#pragma proq assert q[1] in state(array([0.6 +0.j, 0. -0.8j], dtype=complex64))",
    "#pragma proq assert q[0:2:2] in span([[1 0 0 1] [0 1 -1 0]], exp(iπ/4)|11>)",
    "#pragma proq assert q[0] in projector([[.5, .5], [.5, .5]]) and support([[1, 1], [1, 1]])",
    "#pragma proq expect e: correlated(q[0]; q[1], q[2])\n#pragma proq expect uniform(q)",
    "let r = q[0:1] ++ q[2];\n#pragma proq assert r[n - 1] in |1>",
    "#pragma proq assert sum: q[1:2] == q[0] + n || popcount(q) % 2 != 1 with eps=0.1",
    "#pragma proq let k = 3\n#pragma proq assert q != 0 && 7 ** q % 15 / q < (k << q[0]) // why",
    "#pragma proq assert uint[2](~q * -3) >= (q[{2, 0}] ++ q[1]) >> 1 ^ !q[q[0]] with local=2",
    "#pragma proq assert q in (|1> if c[0] else any(1)) * (w(2) if c > 1 else |0+> if n else |11>)",
    "#pragma proq assert q[0:1] == c || c[1] ^ q[2]\n#pragma proq assert b: popcount(c) + c < n",
]
# These stand in no block.
CONTRACTS = [
    "#pragma proq contract k: ctrl @ inv @ g(t / n) equals negctrl @ pow(2) @ g(-t)",
    "#pragma proq contract g(t) takes |0> any(1) to apply(g(t), cos(t)|00> or |01>)",
]
SURROUNDINGS = [
    "{}",
    "if (c[0]) {{\n{}\n}} else if (c == 2) x q; else {{ /* }} */ }}",
    "for int i in [0:n] {{ rz(i) q[i];\n{}\n#pragma proq assert q[i] in |0>\n}}",
    "while (!c[1]) {{\n{}\nc[1] = measure q[1]; if (c[0]) break; }}",
    "switch (n) {{ case 1, 2 {{\n{}\n}} default {{ }} }}",
    "def f(qubit[3] q) -> bit {{\n{}\nreturn measure q[0]; }}\nc[0] = f(q);",
    "@vendor.note a\nbox [1ns] {{\n{}\ndelay[durationof({{ x q; }})] q; }}",
    "cal {{ frame {{ }} }}\n#pragma vendor 'a\narray[int, 2] k = {{1, 2}};\n{}",
]
SMALL_FIXTURES = ("bell_braket", "ghz_qasm2", "subroutine", "teleportation")
OPTIONS = [
    *[{}] * 6,
    {"strip": True},
    {"unroll": True},
    {"on_fail": "abort"},
    {"method": "slices"},
    {"method": "ancilla"},
    *({"target": target} for target in ("braket", "qasm2", "qdk", "qiskit")),
]
PIECES = [
    *"01279 \t\r\n\n;;,:.+-*/^|<>=!~%&\"'(){}[]#@$\\_√π⊗⟩²٣\0\v\xa0\u2028\ufeff\ud800",
    *("//", "/*", "*/", "**", "++", "->", "im", "1e400", "1e-400", "0x", "9" * 30, "9**9**9"),
    *("pragma", "proq", "assert", "let", "in", "with", "not", "and", "or", "any(0)", "[]", "()"),
    *("==", "!=", "<=", "&&", "||", "<<", ">>", "/ 0", "% 0", "popcount", "true", "uint", "0.5"),
    *("if", "else", "for", "def", "gate", "case", "const", "include", "end", "qubit", "ctrl @"),
]
_TOKEN = re.compile(r"\|[01+\-rl]+>|\w+|\s+|.", re.DOTALL)


def intact_program(rng):
    if rng.random() < 0.15:
        return (FIXTURES / f"{rng.choice(SMALL_FIXTURES)}.qasm").read_text(encoding="utf-8")
    if rng.random() < 0.1:
        return DECLARED + rng.choice(CONTRACTS) + "\n"
    return DECLARED + rng.choice(SURROUNDINGS).format(rng.choice(DIRECTIVES)) + "\n"


def damaged_program(rng):
    text = intact_program(rng)
    for _ in range(rng.choice([1, 1, 1, 2, 2, 4])):
        # Damage to whole tokens gets further than damage to characters.
        parts = _TOKEN.findall(text) if rng.random() < 0.8 else list(text)
        at = rng.randrange(len(parts) // rng.choice([2, 3, 1000]), len(parts))
        others = _TOKEN.findall(intact_program(rng))
        start = rng.randrange(len(others))
        piece = rng.choice(
            [
                "",
                rng.choice(PIECES),
                f" {rng.choice(PIECES)} ",
                "".join(others[start : start + rng.choice([1, 1, 3, 12])]),
                parts[at] * rng.choice([2, 2, 200]),
            ]
        )
        parts[at : at + rng.choice([0, 1, 1, 1, 4])] = [piece]
        text = "".join(parts)
    return text
