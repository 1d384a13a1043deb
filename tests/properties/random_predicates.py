"""Random expressions of the assertion language, each with its meaning."""

import json
import random
from dataclasses import dataclass

import numpy as np

from tests.properties import plain_algebra as plain

# Bindings, loosest first. Brackets are written only where these need them.
OR, AND, NOT, SUM, PRODUCT, MINUS, POWER, ATOM = range(8)

CONSTANTS = "const int two = 2;\nconst float theta = 0.7;\n"
NUMBERS = [
    ("2", ATOM, 2),
    (".5", ATOM, 0.5),
    ("6e-1", ATOM, 0.6),
    ("0.8im", ATOM, 0.8j),
    ("0.5j", ATOM, 0.5j),
    ("1.5i", ATOM, 1.5j),
    ("im", ATOM, 1j),
    ("1/2", PRODUCT, 0.5),
    ("2^-1", POWER, 0.5),
    ("-2^2", MINUS, -4),
    ("1 - im", SUM, 1 - 1j),
    ("√2", PRODUCT, 2**0.5),
    ("sqrt(-3)", ATOM, 3**0.5 * 1j),
    ("exp(im*π/4)", ATOM, np.exp(0.25j * np.pi)),
    ("cos(tau/7)", ATOM, np.cos(2 * np.pi / 7)),
    ("log(euler)", ATOM, 1),
    ("any(0)", ATOM, 1),
]
PROGRAM_NUMBERS = [("two", ATOM, 2), ("1/two", PRODUCT, 0.5), ("sin(theta)", ATOM, np.sin(0.7))]

GATES = "gate tangle(t) a, b { ry(t) a; cx a, b; s b; }\n"
_TURN = np.array([[np.cos(0.3), -np.sin(0.3)], [np.sin(0.3), np.cos(0.3)]])
_CX = np.eye(4)[[0, 1, 3, 2]]
CALLS = {
    1: {"ry(0.6)": _TURN, "t": np.diag([1, 1j**0.5]), "h": np.array([[1, 1], [1, -1]]) / 2**0.5},
    2: {"cx": _CX, "tangle(0.6)": np.diag([1, 1j, 1, 1j]) @ _CX @ np.kron(_TURN, np.eye(2))},
    3: {"ccx": np.eye(8)[[0, 1, 2, 3, 4, 5, 7, 6]]},
}


@dataclass(frozen=True)
class Term:
    text: str
    binding: int
    value: np.ndarray

    def at(self, binding):
        return self.text if self.binding >= binding else f"({self.text})"


def joined(operator, terms, binding, value):
    return Term(operator.join(term.at(binding + 1) for term in terms), binding, value)


def called(function, arguments, value):
    return Term(f"{function}({', '.join(map(str, arguments))})", ATOM, value)


def spelt(array):
    if np.ndim(array):
        return f"[{', '.join(map(spelt, array))}]"
    return f"{array.real:.17g}" + f"{array.imag:+.17g}j" * bool(array.imag)


class RandomPredicates:
    """With a `folder`, terms also use files there, `lets`, and `CONSTANTS` and `GATES`."""

    def __init__(self, seed, folder=None):
        self.rng = random.Random(seed)
        self.folder = folder
        self.lets = []
        self.has_applied = False
        self._earlier = []

    def space(self, width, depth):
        forms = [self.vector, self.stabilizers, self.stabilizers, self.weight, self.matrix]
        if depth:
            forms = [self.negation, self.lattice, self.lattice, self.span, self.vector]
            forms += [self.product] * 2 * (width > 1)
            forms += [self.image] * bool(self.folder and width in CALLS)
        return self._term(forms, width, depth, dimensions=2)

    def vector(self, width, depth):
        forms = [self.ket, self.ket, self.named_state, self.state]
        if depth:
            forms = [self.sum, self.sum, self.multiple] + [self.vector_product] * (width > 1)
        return self._term(forms, width, depth, dimensions=1)

    def _term(self, forms, width, depth, dimensions):
        """Terms come back now and then, as unrelated subspaces seldom meet."""
        fitting = [t for t in self._earlier if len(t.value) == 1 << width]
        fitting = [t for t in fitting if t.value.ndim <= dimensions and len(t.text) < 500]
        if fitting and self.rng.random() < 0.2:
            return self.rng.choice(fitting)
        term = self.rng.choice(forms)(width, self.rng.randint(depth // 2, max(depth - 1, 0)))
        self._earlier.append(term := self._maybe_named(term))
        return term

    def _maybe_named(self, term):
        if not self.folder or self.rng.random() > 0.15:
            return term
        self.lets.append(f"#pragma proq let v{len(self.lets)} = {term.text}\n")
        return Term(f"v{len(self.lets) - 1}", ATOM, term.value)

    def number(self):
        return self._maybe_named(
            Term(*self.rng.choice(NUMBERS + PROGRAM_NUMBERS * bool(self.folder)))
        )

    def ket(self, width, _):
        symbols = "".join(self.rng.choices(self.rng.choice(["01", "01+-", "01+-rl"]), k=width))
        return Term(f"|{symbols}{self.rng.choice('>>>⟩')}", ATOM, plain.ket(symbols))

    def named_state(self, width, _):
        ones = self.rng.randint(0, width)
        function, arguments, counts = self.rng.choice(
            [("ghz", [width], [0, width]), ("w", [width], [1]), ("dicke", [width, ones], [ones])]
        )
        return called(function, arguments, plain.unit(plain.having_ones(width, *counts)))

    def state(self, width, _):
        amplitudes = self._rows(1, width)[0]
        return called("state", [self._array(amplitudes)], amplitudes)

    def multiple(self, width, depth):
        number, vector = self.number(), self.vector(width, depth)
        return self.rng.choice(
            [
                joined("*", [number, vector], PRODUCT, number.value * vector.value),
                joined(" * ", [vector, number], PRODUCT, number.value * vector.value),
                joined("/", [vector, number], PRODUCT, vector.value / number.value),
                Term(f"-{vector.at(POWER)}", MINUS, -vector.value),
            ]
        )

    def sum(self, width, depth):
        total = self.vector(width, depth)
        for _ in range(self.rng.randint(1, 3)):
            term = self.rng.choice([self.vector, self.multiple])(width, depth)
            sign, factor = self.rng.choice([("+", 1), ("-", -1), ("−", -1)])
            value = total.value + factor * term.value
            if np.linalg.norm(value) > 0.01:
                total = Term(f"{total.at(SUM)} {sign} {term.at(PRODUCT)}", SUM, value)
        return total

    def vector_product(self, width, depth):
        return self._tensor(self.vector, np.asarray, width, depth)

    def product(self, width, depth):
        return self._tensor(self.space, plain.projector, width, depth)

    def _tensor(self, factor, meaning, width, depth):
        part = self.rng.randrange(1, width)
        left = factor(part, depth)
        if width % part == 0 and self.rng.random() < 0.3:
            text = f"{left.at(ATOM)}{self.rng.choice(['^', '**'])}{width // part}"
            return Term(text, POWER, plain.kron([meaning(left.value)] * (width // part)))
        right = factor(width - part, depth)
        operator = self.rng.choice([" * ", " ⊗ ", "" if right.at(MINUS)[0] == "|" else "*"])
        value = np.kron(meaning(left.value), meaning(right.value))
        return joined(operator, [left, right], PRODUCT, value)

    def weight(self, width, _):
        ones = self.rng.randint(0, width + 1)
        if ones > width:
            return called("any", [width], np.eye(1 << width))
        return called("weight", [width, ones], np.diag(plain.having_ones(width, ones)))

    def stabilizers(self, width, _):
        """They commute and leave some state, but need not be independent."""
        strings, matrices, value = [], [], np.eye(1 << width)
        alphabet = self.rng.choice(["IXYZ", "_XZ", "IZ", "IIIXYZ"])
        for _ in range(self.rng.randint(1, 2 * width)):
            letters = "".join(self.rng.choices(alphabet, k=width))
            sign = self.rng.choice(["", "+", "-"])
            matrix = plain.pauli(letters) * (-1 if sign == "-" else 1)
            narrowed = (value + matrix @ value) / 2
            if narrowed.any() and all((matrix @ m == m @ matrix).all() for m in matrices):
                strings, matrices, value = [*strings, sign + letters], [*matrices, matrix], narrowed
        strings = strings or ["I" * width]
        if self.folder and self.rng.random() < 0.2:
            strings = [self._saved(".txt", lambda path: path.write_text("\n".join(strings)))]
        return called("stabilizers", strings, value)

    def matrix(self, width, _):
        rows = self._rows(self.rng.randint(1, min(1 << width, 5)), width)
        value = plain.range_of(rows.T)
        function, array = self.rng.choice(
            [("span", rows), ("projector", value), ("support", rows.T @ rows.conj())]
        )
        return called(function, [self._array(array)], value)

    def span(self, width, depth):
        vectors = [self.vector(width, depth) for _ in range(self.rng.randint(1, 4))]
        return called("span", [v.text for v in vectors], plain.union(v.value for v in vectors))

    def negation(self, width, depth):
        operand = self.space(width, depth)
        return Term(f"not {operand.at(NOT)}", NOT, plain.complement(operand.value))

    def lattice(self, width, depth):
        terms = [self.space(width, depth) for _ in range(self.rng.choice([2, 2, 3]))]
        values = [term.value for term in terms]
        if self.rng.random() < (0.8 if plain.rank(shared := plain.intersection(values)) else 0.1):
            return joined(" and ", terms, AND, shared)
        return joined(" or ", terms, OR, plain.union(values))

    def image(self, width, depth):
        self.has_applied = True
        call, gate = self.rng.choice(list(CALLS[width].items()))
        operand = self.space(width, depth)
        value = gate @ plain.projector(operand.value) @ gate.conj().T
        return called("apply", [call, operand.text], value)

    def _rows(self, count, width):
        entries = self.rng.choice([[0, 0, 0, 1], [0, 1, -1], [0, 1, -1, 1j, 0.5, 2 - 1j]])
        rows = np.array([self.rng.choices(entries, k=1 << width) for _ in range(count)], complex)
        rows[~rows.any(axis=1), self.rng.randrange(1 << width)] = 1
        return rows

    def _array(self, array):
        if not self.folder or self.rng.random() < 0.6:
            return spelt(array)
        texts = np.vectorize(spelt, otypes=[object])(array)
        writers = {
            ".npy": lambda path: np.save(path, array),
            ".json": lambda path: path.write_text(json.dumps(texts.tolist())),
            ".csv": lambda path: np.savetxt(path, texts, "%s", ","),
        }
        return self._saved(*self.rng.choice(list(writers.items())))

    def _saved(self, suffix, write):
        name = f"{len(list(self.folder.iterdir()))}{suffix}"
        write(self.folder / name)
        return f'"{name}"'
