"""The values of a program's inputs, as OpenQASM text."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from qasmproq.api import values
from qasmproq.diagnostics import SourceFile, error
from qasmproq.foreign_objects import is_a
from qasmproq.workflows.reading import read_source

# A key is a name, or a Qiskit `Parameter` or `ParameterVector`.
Bindings = Mapping[Any, object]
Inputs = Bindings | Iterable[Bindings] | os.PathLike[str]

_A_DICT = 'a dict from names or Qiskit parameters to values, such as {"theta": 0.5}'


def flags_and_file(
    inputs: Inputs | None, parameters: Mapping[str, Any]
) -> tuple[dict[str, str], SourceFile | None]:
    """As `--set` and `--set-file` would give them."""
    if inputs is None or isinstance(inputs, Mapping):
        return bindings(inputs, parameters), None
    with values.reading("inputs", inputs, f"{_A_DICT}, a list of those, or a JSON file's path"):
        if isinstance(inputs, str | os.PathLike):
            return {}, read_source(values.path(inputs))
        entries = values.items(inputs)
        if not all(isinstance(entry, Mapping) for entry in entries):
            raise TypeError
    text = json.dumps(
        [bindings(each, parameters) for each in entries], indent=1, ensure_ascii=False
    )
    return {}, SourceFile("<inputs>", text)


def bindings(inputs: Bindings | None, parameters: Mapping[str, Any]) -> dict[str, str]:
    """`parameters` are a circuit's, by the names that its export had to give them."""
    exported = {str(parameter): name for name, parameter in parameters.items()}
    found: dict[str, str] = {}
    with values.reading("inputs", inputs, _A_DICT):
        for key, given in ({} if inputs is None else inputs).items():
            for name, value in _by_element(key, given):
                if name in found:
                    raise error(None, f"`inputs` has `{name}` twice", "keep one of its values")
                found[name] = _spelling(value)
    return {exported.get(name, name): value for name, value in found.items()}


def _by_element(key: Any, given: object) -> Iterator[tuple[str, object]]:
    """A text, such as `random`, is for each element of a vector."""
    if not (isinstance(key, tuple) or is_a(key, "qiskit.ParameterVector")):
        yield str(key), given
        return
    names = list(map(str, key))
    wanted = f"a list of {len(names):,} values, one for each of its elements"
    with values.reading(f"inputs[{getattr(key, 'name', names)}]", given, wanted):
        listed = [given] * len(names) if isinstance(given, str) else values.items(given)
        yield from zip(names, listed, strict=True)


def _spelling(value: object) -> str:
    match values.without_numpy(value):
        case bool(truth):
            return str(truth).lower()
        case complex(real=real, imag=imaginary):
            return f"{real}{imaginary:+}im"
        case [*items]:
            return f"[{', '.join(map(_spelling, items))}]"
        case plain:
            return str(plain)
