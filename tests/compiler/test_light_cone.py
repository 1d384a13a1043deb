"""In each program, the lines that end in `//` are the light cone of the last assertion."""

import pytest

import qasmproq
from tests.programs import manifest_of, program

LAST = "#pragma proq assert last: q[0] in |0>"
PROGRAMS = {
    "entanglement, in its order": """
        h q[2]; //
        x q[1]; //
        cx q[2], q[1]; //
        z q[2];
        cx q[1], q[0]; //
        s q[1];""",
    "a reset": """
        cx q[1], q[0];
        reset q[0]; //
        h q; //""",
    "a measured bit": """
        bit[2] c;
        h q[1]; //
        h q[2];
        c[0] = measure q[1]; //
        c[1] = measure q[2];
        if (c[1]) x q[2];
        if (c[0]) { //
            x q[1];
        } else { //
            x q[0]; //
        }""",
    "variables": """
        const float half = 0.5; //
        float t = 1;
        rx(t) q[1];
        t = half; //
        float u = 2 * t; //
        t = 3;
        rx(u) q[0]; //""",
    "gates and subroutines": """
        gate inner a { h a; } //
        gate outer a { inner a; } //
        gate other a { x a; }
        def f(qubit a, qubit b) -> bit { //
            outer a; //
            other b;
            return measure b;
        }
        f(q[0], q[1]); //
        f(q[2], q[1]);""",
    "loops": """
        for int i in [1:2] { h q[i]; }
        int n = 1; //
        for int i in [0:n] { //
            x q[i]; //
            y q[2];
        }""",
    "a round of a long loop for each qubit": """
        x q[2]; //
        for int i in [0:100000] { //
            cx q[1], q[0]; //
            cx q[2], q[1]; //
        }""",
    "what decides that a gate is skipped": """
        int k = 1; //
        x q[1];
        if (k == 0) //
            x q[0];
        for int i in [1:0] //
            x q[0];""",
    "a weaker assertion on the way": """
        h q[2]; //
        cx q[2], q[1]; //
        #pragma proq assert weak: q[1:2] in |00> or |11>
        cx q[1], q[0]; //""",
    "an assertion that leaves one state": """
        h q[1];
        #pragma proq assert strong: q[1] in |+>
        cx q[1], q[0]; //""",
}


def cone(source, **options):
    (runs,) = manifest_of(qasmproq.compile(source, **options).qasm)["assertions"][-1]["light_cone"]
    return runs["lines"]


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_cone_has_the_lines_that_can_affect_the_qubits_and_no_others(name):
    source = program(f"{PROGRAMS[name]}\n{LAST} //")
    marked = [n for n, line in enumerate(source.splitlines(), 1) if line.endswith("//")]
    assert [n for first, last in cone(source) for n in range(first, last + 1)] == marked


def test_the_cone_of_a_long_program_is_kept_short_and_loses_nothing():
    body = ["x q[0];" if i % 7 == 0 and i < 9000 else "x q[1];" for i in range(17_000)]
    source = program("\n".join([*body, LAST]))
    runs = cone(source)
    kept = {n for first, last in runs for n in range(first, last + 1)}
    assert {n for n, line in enumerate(source.splitlines(), 1) if "q[0]" in line} <= kept
    assert len(runs) <= 500 and len(kept) < 9100
