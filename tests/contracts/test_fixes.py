"""The suspects of a broken contract, and what contracts do to an assertion's."""

import random

import pytest

import qasmproq
from tests.contracts.writing import CLIFFORDS, OTHERS, decided, program, random_calls, written
from tests.programs import HEADER
from tests.properties.seeds import for_seeds

CRZ = "gate mine(t) a, b {{\nrz(t/2) b;\ncx a, b;\n{}\ncx a, b;\n}}"
HOP = "gate mine(t) a, b {{\ncx a, b;\n{}\ncx a, b;\n}}"


@pytest.mark.parametrize(
    ("contract", "before", "fix"),
    [
        ("mine(t) equals crz(t)", CRZ.format("rz(t/2) b;"), "rz(-t/2) b;"),
        ("crz(t) equals mine(t)", CRZ.format("rz(t/2) b;"), "rz(-t/2) b;"),
        ("mine(t) equals crz(t)", CRZ.format("rz(t) b;"), "rz(-t/2) b;"),
        ("mine(t) equals crz(t)", CRZ.format(""), "rz(-t/2) b;"),
        ("inv @ mine(t) equals crz(-t)", CRZ.format("rx(-t/2) b;"), "rz(-t/2) b;"),
        ("mine(t) takes weight(2, 1) to weight(2, 1)", HOP.format("cry(t) a, b;"), "cry(t) b, a;"),
        ("g equals z", "gate g a {\nfor int i in [0:2] {\nt a;\n}\n}", "[0:3]"),
        ("pow(2) @ mine equals s", "gate mine a {\ntdg a;\n}", "t a;"),
        ("g equals cz", "gate f a {\nx a;\n}\ngate g a, b { f b; cx a, b; f b; }", "h a;"),
    ],
)
def test_the_best_fix(contract, before, fix):
    assert fix in decided(contract, before).suspects[0].fix


@for_seeds(12)
def test_a_random_slip_is_mended(seed):
    rng = random.Random(seed)
    width, gates = rng.choice([(3, CLIFFORDS | OTHERS), (25, CLIFFORDS)])
    right = random_calls(rng, width, 10, gates)
    wrong, at = list(right), rng.randrange(10)
    wrong[at : at + seed % 2] = [] if seed % 2 else [("y", [], [rng.randrange(width)])]
    before = written("f", width, wrong) + written("g", width, right)
    lines = program("f equals g", before=before).split("\n")
    (finding,) = qasmproq.run("\n".join(lines)).assertions
    assert finding.suspects
    for suspect in finding.suspects:
        assert suspect.line < len(wrong) + 5
        edited = [*lines[: suspect.line - 1], suspect.fix, *lines[suspect.line :]]
        assert qasmproq.run("\n".join(edited)).verdict == "pass"


def test_a_slip_is_found_in_a_gate_that_is_called_with_a_modifier():
    source = f"{HEADER}gate flip a {{\ny a;\n}}\ngate mine a, b {{ ctrl @ flip a, b; }}\n"
    (finding,) = qasmproq.run(source + "#pragma proq contract mine equals cx\n").assertions
    assert "x a;" in [suspect.fix for suspect in finding.suspects]


def test_no_fix_breaks_another_contract():
    source = program("g equals x", "g takes |0> to |0>", before="gate g a {\nz a;\n}")
    assert all(suspect.fix is None for suspect in qasmproq.run(source).assertions[0].suspects)


def test_an_assertion_is_mended_in_a_gate_only_if_its_contract_still_holds():
    def fixed_lines(contract):
        source = (
            f"{HEADER}gate g a {{\ns a;\n}}\n#pragma proq contract {contract}\n"
            "qubit q;\nh q;\ng q;\n#pragma proq assert q in |l>\n"
        )
        suspects = qasmproq.run(source, exact=True).assertions[1].suspects
        return [source.split("\n")[suspect.line - 1] for suspect in suspects]

    assert "s a;" in fixed_lines("g takes |0> to |0>")
    assert "s a;" not in fixed_lines("g equals s")
    assert fixed_lines("g equals sdg")[0] == "s a;"
