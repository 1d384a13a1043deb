"""Right programs of up to 8 qubits with each kind of predicate, and bugs in them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np
from qiskit.quantum_info import Statevector

import qasmproq
from benchmarks.device.loading import load
from benchmarks.mutants import mutants
from benchmarks.predicates import FIXTURES, HEADER

# A bug counts if it fails this share of the shots without noise, and is slight up to the second.
SMALLEST_BUG, SLIGHT_BUG = 0.15, 0.25


@dataclass(frozen=True)
class Bug:
    change: str
    text: str
    failure_rate: float


def programs(rng: np.random.Generator) -> dict[str, str]:
    return {
        "Shor, 4 assertions": (FIXTURES / "shor.qasm").read_text(),
        "Bernstein–Vazirani, product": _bernstein_vazirani(),
        "Fourier transform, product": _fourier(),
        "adder, product": _adder(),
        "ghz(3), then ghz(5)": written(
            5, [*ghz(3), "assert q[0:2] in ghz(3)", *ghz(5)[3:], "assert q in ghz(5)"]
        ),
        "ghz(8)": written(8, [*ghz(8), "assert q in ghz(8)"]),
        "ring graph state, 5": _ring(5),
        "Steane code": _steane(),
        "w(3), then weight(4, 1)": written(
            4, [*_w(3), "assert q[0:2] in w(3)", *_hop(2, 3, rng), "assert q in weight(4, 1)"]
        ),
        "w(6)": written(6, [*_w(6), "assert q in w(6)"]),
        "weight(4, 2), twice": _hopping(4, 2, rng),
        "weight(6, 3)": _hopping(6, 1, rng),
        "dense 3, twice": _variational(3, 2, rng),
        "dense 4": _variational(4, 1, rng),
        "dense 5": _variational(5, 1, rng),
    }


def bugs(text: str, edits: int, strays: int, rng: np.random.Generator) -> list[Bug]:
    """Drawn at random from the one-gate edits that count, and from slight stray rotations."""
    edited = [(mutant.change, mutant.text) for mutant in mutants(text)]
    return [
        *islice(_failing(edited, 1, rng), edits),
        *islice(_failing(list(_stray_rotations(text, rng)), SLIGHT_BUG, rng), strays),
    ]


def written(width: int, statements: Iterable[str]) -> str:
    lines = [f"#pragma proq {s}" if s.startswith("assert") else f"{s};" for s in statements]
    measuring = [f"c[{qubit}] = measure q[{qubit}];" for qubit in range(width)]
    return HEADER + "\n".join([f"qubit[{width}] q;", f"bit[{width}] c;", *lines, *measuring, ""])


def ghz(width: int) -> list[str]:
    return ["h q[0]", *(f"cx q[{a}], q[{b}]" for a, b in pairwise(range(width)))]


def state(amplitudes: Iterable[complex]) -> str:
    return f"state([{', '.join(f'{a.real:.15f}{a.imag:+.15f}im' for a in amplitudes)}])"


def _failing(
    candidates: list[tuple[str, str]], most: float, rng: np.random.Generator
) -> Iterator[Bug]:
    for index in rng.permutation(len(candidates)):
        change, text = candidates[index]
        rate = 1 - sum(qasmproq.run(text, exact=True, locate=False).counts.values())
        if SMALLEST_BUG <= rate <= most + 1e-9:
            yield Bug(change, text, rate)


def _stray_rotations(text: str, rng: np.random.Generator) -> Iterator[tuple[str, str]]:
    lines = text.split("\n")
    for number in sorted({mutant.line for mutant in mutants(text)}):
        for axis in "xyz":
            angle = 2 * math.asin(math.sqrt(rng.uniform(SMALLEST_BUG, SLIGHT_BUG)))
            stray = f"r{axis}({angle:.3f}) {lines[number - 1].split()[-1]}"
            yield (
                f"`{stray}` after line {number}",
                "\n".join([*lines[:number], stray, *lines[number:]]),
            )


def _bernstein_vazirani() -> str:
    hadamards = [f"h q[{qubit}]" for qubit in range(5)]
    oracle = [f"cx q[{qubit}], q[4]" for qubit in (0, 2, 3)]
    start = ["x q[4]", *hadamards, "assert q in |++++->"]
    return written(5, [*start, *oracle, *hadamards[:4], "assert q in |1011->"])


def _fourier() -> str:
    """Of the number 11, without the swaps."""
    gates = [f"x q[{qubit}]" for qubit in (0, 2, 3)]
    for low in range(4):
        gates.append(f"h q[{low}]")
        gates += (f"cp(pi/{2 ** (high - low)}) q[{high}], q[{low}]" for high in range(low + 1, 4))
    factors = (f"(|0> + exp(2im*pi*11/{2 ** (4 - qubit)})*|1>)" for qubit in range(4))
    return written(4, [*gates, f"assert q in {' * '.join(factors)}"])


def _adder() -> str:
    """1 + 3 by a ripple carry. Nearly all of the noise is the program's, which a control lacks."""
    gates = ["x q[2]", "x q[1]", "x q[3]"]
    triples = [[f"q[{low + offset}]" for offset in range(3)] for low in (0, 2)]
    for carry, b, a in triples:
        gates += [f"cx {a}, {b}", f"cx {a}, {carry}", f"ccx {carry}, {b}, {a}"]
    gates.append("cx q[4], q[5]")
    for carry, b, a in reversed(triples):
        gates += [f"ccx {carry}, {b}, {a}", f"cx {a}, {carry}", f"cx {carry}, {b}"]
    return written(6, [*gates, "assert q in |001001>"])


def _ring(width: int) -> str:
    gates = [f"h q[{qubit}]" for qubit in range(width)]
    gates += (f"cz q[{qubit}], q[{(qubit + 1) % width}]" for qubit in range(width))
    first = "ZXZ".ljust(width, "I")
    generators = ", ".join(first[shift:] + first[:shift] for shift in range(width))
    return written(width, [*gates, f"assert q in stabilizers({generators})"])


def _steane() -> str:
    """Encodes one qubit, which is in no special state."""
    rows = {0: (0, 2, 4, 6), 1: (1, 2, 5, 6), 3: (3, 4, 5, 6)}
    gates = ["ry(1.1) q[2]", "cx q[2], q[4]", "cx q[2], q[5]"]
    for pivot, row in rows.items():
        gates += [f"h q[{pivot}]", *(f"cx q[{pivot}], q[{qubit}]" for qubit in row[1:])]
    generators = (
        "".join(pauli if qubit in row else "I" for qubit in range(7))
        for pauli in "XZ"
        for row in rows.values()
    )
    return written(7, [*gates, f"assert q in stabilizers({', '.join(generators)})"])


def _w(width: int) -> list[str]:
    gates = ["x q[0]"]
    for a, b in pairwise(range(width)):
        angle = math.acos(math.sqrt(1 / (width - a)))
        gates += [f"ry({-angle}) q[{b}]", f"cz q[{a}], q[{b}]", f"ry({angle}) q[{b}]"]
        gates.append(f"cx q[{b}], q[{a}]")
    return gates


def _hop(a: int, b: int, rng: np.random.Generator) -> list[str]:
    """A Givens rotation, which keeps the number of ones."""
    angle, pair = rng.uniform(0.4, 1.2), f"cx q[{a}], q[{b}]"
    turns = [f"ry({angle:.3f}) q[{qubit}]" for qubit in (a, b)]
    return [f"h q[{a}]", pair, *turns, pair, f"h q[{a}]"]


def _hopping(width: int, rounds: int, rng: np.random.Generator) -> str:
    statements = [f"x q[{qubit}]" for qubit in range(0, width, 2)]
    for _ in range(rounds):
        for qubit in (*range(0, width - 1, 2), *range(1, width - 1, 2)):
            statements += _hop(qubit, qubit + 1, rng)
        statements.append(f"assert q in weight({width}, {width // 2})")
    return written(width, statements)


def _variational(width: int, rounds: int, rng: np.random.Generator) -> str:
    statements: list[str] = []
    for _ in range(rounds):
        for _ in range(3):
            for gate in ("ry", "rz"):
                statements += (f"{gate}({rng.uniform(0.3, 2.8):.3f}) q[{i}]" for i in range(width))
            statements += ghz(width)[1:]
        circuit = load(written(width, statements)).remove_final_measurements(inplace=False)
        statements.append(f"assert q in {state(Statevector(circuit).data)} with order=little")
    return written(width, statements)
