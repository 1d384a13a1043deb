"""Classical code that measurements steer, on each simulator, against exact runs."""

import pytest

import qasmproq
from qasmproq.simulation import circuit_builder
from tests.programs import program

SHOTS = 600
TOSS = "reset q[0]; h q[0]; m = measure q[0];"
BODIES = {
    "retry": f"m = 1; while (m) {{ {TOSS} x q[1]; }}",
    "retry with two exits": (
        f"while (true) {{ {TOSS} if (m) break; x q[1]; {TOSS} if (m) {{ x q[2]; break; }} }}"
    ),
    "nested retries": (
        f"bit n = 1; while (n) {{ m = 1; while (m) {{ {TOSS} x q[1]; }} {TOSS} n = m; x q[2]; }}"
    ),
    "counted retry": f"int k = 0; m = 1; while (m) {{ {TOSS} k += 1; }} x q[k % 3];",
    "continue": f"m = 1; while (m) {{ {TOSS} if (m) continue; x q[1]; }}",
    "return from a loop": (
        f"def f() -> int {{ while (true) {{ {TOSS} if (m) return 1; {TOSS} if (m) return 2; }} }}"
        " x q[f()];"
    ),
    "end in a loop": f"while (true) {{ {TOSS} if (m) end; x q[1]; {TOSS} if (m) break; }}",
    "bits that change places": (
        "h q[0]; x q[2]; c = measure q; c = c[2:-1:0]; c[0:1] = c[1:2];"
        " reset q; for int i in [0:2] { if (c[i]) x q[i]; }"
    ),
    "arms that write": f"{TOSS} if (m) {{ m = 0; x q[1]; }} else {{ m = 1; x q[2]; }}",
    "a shift register": f'bit[2] r = "01"; while (r != 0) {{ {TOSS} r <<= 1; r[0] = m; x q[1]; }}',
    "parity": "h q; c = measure q; m = c[0] ^ c[1] ^ c[2]; reset q; if (m) x q[c[0]];",
}


@pytest.fixture(params=["aer", "qdk", "interpreter"])
def backend(request, monkeypatch):
    if request.param == "interpreter":
        monkeypatch.setattr(circuit_builder, "MAX_INSTRUCTIONS", 0)
    return "auto" if request.param == "interpreter" else request.param


@pytest.mark.parametrize("name", BODIES)
def test_shots_follow_the_exact_probabilities(name, backend):
    source = program(f"bit m; bit[3] c; {BODIES[name]} c = measure q;")
    exact = qasmproq.run(source, exact=True).counts
    counts = qasmproq.run(source, shots=SHOTS, seed=1, backend=backend).counts
    assert counts.keys() <= exact.keys()
    assert {key: counts.get(key, 0) / SHOTS for key in exact} == pytest.approx(exact, abs=0.07)


def test_an_error_that_no_shot_meets_is_none(backend):
    source = program("bit[2] c = measure q[0:1]; x q[int(c)]; c = measure q[0:1];")
    assert qasmproq.run(source, shots=5, backend=backend).counts == {"c=10": 5}


def test_the_interpreters_noise_has_the_stated_rates(monkeypatch):
    source = program(
        "bit[3] c; z q[0]; cx q[1], q[2]; c[0] = measure q[0]; if (c[0]) x q[1];"
        "c[1:2] = measure q[1:2];"
    )
    options = {"shots": 20_000, "seed": 1, "noise": "1q=0.3,2q=0.2,readout=0.1"}
    on_aer = qasmproq.run(source, backend="aer", **options).counts
    monkeypatch.setattr(circuit_builder, "MAX_INSTRUCTIONS", 0)
    assert qasmproq.run(source, **options).counts == pytest.approx(on_aer, abs=300)


DECODER = "bit[12] s; h r; s = measure r; int k = popcount(s) + int(s); x q[k % 2]; x q[1 - k % 2];"


def test_what_has_too_many_cases_for_a_circuit_is_interpreted():
    source = program(f"qubit[12] r; {DECODER}\n#pragma proq assert q[0:1] in |11>")
    assert qasmproq.run(source, shots=50).verdict == "pass"
    with pytest.raises(qasmproq.ProqError, match=r":4:.*too many measured bits"):
        qasmproq.run(source, backend="qdk")


def test_what_is_too_wide_to_interpret_is_written_out_case_by_case():
    chain = "h q[0]; for int i in [1:29] { cx q[0], q[i]; }"
    steer = "qubit[5] r; h r; uint[5] k = measure r; z q[k % 30]; z q[0];"
    source = program(f"{chain} {steer}\n#pragma proq assert q in ghz(30)", 30)
    assert qasmproq.run(source, shots=20).verdict == "pass"


def test_a_deep_recursion_runs(backend):
    source = program("def f(qubit a, int n) { if (n > 0) { x a; f(a, n - 1); } } f(q[0], 301);")
    assert qasmproq.run(source + "bit c = measure q[0];", shots=2, backend=backend).counts == {
        "c=1": 2
    }


@pytest.mark.parametrize("exact", [False, True])
def test_measuring_a_whole_idle_device_counts_towards_no_limit(exact):
    source = program("reset q; ry(1) q[9]; ry(-1) q[9]; x q[5]; bit[127] c = measure q;", 127)
    (outcome,) = qasmproq.run(source, shots=3, exact=exact).counts
    assert outcome == "c=" + "0" * 5 + "1" + "0" * 121
