"""Slips of every kind, drawn at random from a program's text with no regard to what can mend them.

Where `mutants` lists a few fixed changes of each gate, these are many. Some leave the program
invalid or its result the same, and the caller draws again.
"""

import random
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from benchmarks.mutants import NOT_GATES

_GATE = re.compile(
    r"(?P<lead>\s*(?:if \(.*?\) )?)(?P<name>\w+)(?:\((?P<angle>.*)\))? (?P<operands>[^=;]+);"
)
_SUBROUTINE = re.compile(r"(?P<lead>\s*(?:\S+ = )?)(?P<name>\w+)\((?P<operands>.*)\);")
_DECLARATIONS = NOT_GATES | {"OPENQASM", "include", "return"}

# The gates of stdgates.inc, by their qubits and whether they take an angle.
_FAMILIES = {
    (1, False): ("h", "x", "y", "z", "s", "sdg", "t", "tdg", "sx"),
    (1, True): ("rx", "ry", "rz", "p"),
    (2, False): ("cx", "cy", "cz", "ch", "swap"),
    (2, True): ("cp", "crx", "cry", "crz"),
    (3, False): ("ccx", "cswap"),
}
_DAGGERS = {"s": "sdg", "sdg": "s", "t": "tdg", "tdg": "t"}


@dataclass(frozen=True)
class Slip:
    """`true_lines` are the lines of `text` at which its author would look for it."""

    change: str
    text: str
    true_lines: frozenset[int]


def places(kind: str, text: str) -> list[int]:
    """The indices of the lines at which a slip of this kind can stand."""
    lines, rng = text.split("\n"), random.Random(0)
    return [index for index in range(len(lines)) if KINDS[kind](lines, index, rng)]


def draw(kind: str, text: str, index: int, rng: random.Random) -> Slip | None:
    return KINDS[kind](text.split("\n"), index, rng)


def _call(line: str) -> re.Match[str] | None:
    call = _GATE.fullmatch(line) or _SUBROUTINE.fullmatch(line)
    return call if call and call["name"] not in _DECLARATIONS else None


def _with(match: re.Match[str], group: str | int, text: object) -> str:
    return f"{match.string[: match.start(group)]}{text}{match.string[match.end(group) :]}"


def _operands_near(lines: list[str], index: int) -> list[str]:
    """Those of the calls in the same global block, or of all global calls."""
    if lines[index].startswith(" "):
        ends = [at for at, line in enumerate(lines) if not line.startswith(" ")]
        near = lines[max(at for at in ends if at < index) : min(at for at in ends if at > index)]
    else:
        near = [line for line in lines if not line.startswith(" ")]
    return sorted({o for call in map(_call, near) if call for o in call["operands"].split(", ")})


Rewrite = Callable[[list[str], int, random.Random], Iterator[str]]
Kind = Callable[[list[str], int, random.Random], Slip | None]


def _in_one_line(rewrite: Rewrite) -> Kind:
    """One of the texts that `rewrite` offers takes the place of the line."""

    def slip(lines: list[str], index: int, rng: random.Random) -> Slip | None:
        if not (choices := [line for line in rewrite(lines, index, rng) if line != lines[index]]):
            return None
        line = rng.choice(choices)
        text = "\n".join([*lines[:index], line, *lines[index + 1 :]])
        return Slip(f"`{lines[index].strip()}` as `{line.strip()}`", text, frozenset({index + 1}))

    return slip


@_in_one_line
def _wrong_angle(lines: list[str], index: int, rng: random.Random) -> Iterator[str]:
    if (call := _call(lines[index])) and (angle := call.groupdict().get("angle")):
        yield _with(call, "angle", rng.choice([f"2 * {angle}", f"{angle} / 2"]))
        yield _with(call, "angle", rng.choice([f"{rng.uniform(0.1, 3):.2f}", "pi", "pi / 3"]))
        if digits := list(re.finditer(r"\d", angle)):
            yield _with(call, "angle", _with(rng.choice(digits), 0, rng.randint(1, 9)))


@_in_one_line
def _wrong_sign(lines: list[str], index: int, rng: random.Random) -> Iterator[str]:
    if call := _call(lines[index]):
        if angle := call.groupdict().get("angle"):
            yield _with(call, "angle", angle[1:] if angle.startswith("-") else f"-{angle}")
        elif call["name"] in _DAGGERS:
            yield _with(call, "name", _DAGGERS[call["name"]])


@_in_one_line
def _wrong_gate(lines: list[str], index: int, rng: random.Random) -> Iterator[str]:
    """Any other of its family, or of the gates that the program calls in the same way."""
    if (call := _call(lines[index])) and call.re is _GATE:
        calls = [other for other in map(_call, lines) if other and other.re is _GATE]
        names = {other["name"] for other in calls if _family(other) == _family(call)}
        for name in sorted(names.union(_FAMILIES.get(_family(call), ()))):
            yield _with(call, "name", name)


def _family(call: re.Match[str]) -> tuple[int, bool]:
    return call["operands"].count(",") + 1, bool(call["angle"])


@_in_one_line
def _wrong_operand(lines: list[str], index: int, rng: random.Random) -> Iterator[str]:
    """Another that is used nearby, or the same with its index off by one."""
    if call := _call(lines[index]):
        operands = call["operands"].split(", ")
        place = rng.randrange(len(operands))
        others = [rng.choice(_operands_near(lines, index) or operands) for _ in range(2)]
        if subscript := re.search(r"\[(.*)\]", operands[place]):
            others.append(_with(subscript, 1, _off_by_one(subscript[1], rng)))
        for other in others:
            changed = [*operands[:place], other, *operands[place + 1 :]]
            yield _with(call, "operands", ", ".join(changed))


@_in_one_line
def _reversed_operands(lines: list[str], index: int, rng: random.Random) -> Iterator[str]:
    if call := _call(lines[index]):
        yield _with(call, "operands", ", ".join(call["operands"].split(", ")[::-1]))


@_in_one_line
def _loop_bound(lines: list[str], index: int, rng: random.Random) -> Iterator[str]:
    if loop := re.search(r"for .* in \[(?P<first>[^:]*):(.*:)?(?P<last>.*)\]", lines[index]):
        for end in ("first", "last"):
            yield _with(loop, end, _off_by_one(loop[end], rng))


def _off_by_one(expression: str, rng: random.Random) -> str:
    """Written as a person would: one more than `n - 1` is `n`, and -1 is never meant."""
    step = rng.choice([-1, 1])
    if expression.isdigit():
        return str(abs(int(expression) + step))
    offset = re.search(r" [-+] \d+$", expression)
    total = step + (int(offset[0].replace(" ", "")) if offset else 0)
    rest = expression[: offset.start()] if offset else expression
    return f"{rest} {'-' if total < 0 else '+'} {abs(total)}" if total else rest


@_in_one_line
def _if_value(lines: list[str], index: int, rng: random.Random) -> Iterator[str]:
    if test := re.search(r"if \((?P<bits>\S+) == (?P<value>\d+)\)", lines[index]):
        register = re.search(rf"bit\[(\d+)\] {re.escape(test['bits'])};", "\n".join(lines))
        for value in range(2 ** int(register[1]) if register else 2):
            yield _with(test, "value", value)


def _missing_gate(lines: list[str], index: int, rng: random.Random) -> Slip | None:
    """The true lines are the nearest on each side of the gap that hold any code."""
    if not _call(lines[index]):
        return None
    left = [*lines[:index], *lines[index + 1 :]]
    code = [at for at, line in enumerate(left) if line.partition("//")[0].strip()]
    sides = [at for at in code if at < index][-1:] + [at for at in code if at >= index][:1]
    change = f"`{lines[index].strip()}` left out"
    return Slip(change, "\n".join(left), frozenset(at + 1 for at in sides))


def _extra_gate(lines: list[str], index: int, rng: random.Random) -> Slip | None:
    """A third of them repeat a line, and then either copy is true. The rest are any gate."""
    if not _call(line := lines[index]):
        return None
    near, extra = _operands_near(lines, index), line
    if rng.random() > 1 / 3:
        width, has_angle = rng.choice([family for family in _FAMILIES if family[0] <= len(near)])
        angle = f"({rng.choice(['pi / 2', 'pi / 4', f'{rng.uniform(0.1, 3):.2f}'])})"
        gate = rng.choice(_FAMILIES[width, has_angle]) + (angle if has_angle else "")
        indent = line.removesuffix(line.lstrip())
        extra = f"{indent}{gate} {', '.join(rng.sample(near, width))};"
    text = "\n".join([*lines[: index + 1], extra, *lines[index + 1 :]])
    true_lines = {index + 1, index + 2} if extra == line else {index + 2}
    return Slip(f"`{extra.strip()}` added", text, frozenset(true_lines))


def _exchanged_gates(lines: list[str], index: int, rng: random.Random) -> Slip | None:
    """Two neighbouring lines change places, and either is true."""
    pair = lines[index : index + 2]
    if len(pair) < 2 or not all(map(_call, pair)):
        return None
    text = "\n".join([*lines[:index], *pair[::-1], *lines[index + 2 :]])
    change = f"`{pair[0].strip()}` after `{pair[1].strip()}`"
    return Slip(change, text, frozenset({index + 1, index + 2}))


KINDS: dict[str, Kind] = {
    "wrong angle": _wrong_angle,
    "wrong sign": _wrong_sign,
    "wrong gate": _wrong_gate,
    "wrong operand": _wrong_operand,
    "reversed operands": _reversed_operands,
    "missing gate": _missing_gate,
    "extra gate": _extra_gate,
    "exchanged gates": _exchanged_gates,
    "loop bound": _loop_bound,
    "value in an `if`": _if_value,
}
