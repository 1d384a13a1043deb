"""The keyword arguments, as the settings that the workflows take."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypedDict

from qasmproq.api.inputs import Inputs
from qasmproq.noise_rates import Noise
from qasmproq.settings import Settings
from qasmproq.workflows.reading import read_device

PathName = str | os.PathLike[str]


class CompileOptions(TypedDict, total=False):
    """The flags of the command line. A list may also be one string with commas."""

    only: Iterable[str] | None
    skip: Iterable[str]
    include_paths: Iterable[PathName]
    optimization: int
    max_aux: int | None
    target: str
    basis: Iterable[str]
    method: str
    on_fail: str
    barriers: bool
    unroll: bool
    aux: Iterable[str]
    # The path of saved properties, or a Qiskit `Target` or backend.
    device: object


class RunOptions(CompileOptions, total=False):
    """The keywords of `run`."""

    shots: int
    seed: int | None
    exact: bool
    backend: str
    inputs: Inputs | None
    noise: str | None
    confidence: float
    noise_margin: float | None
    locate: bool | None
    trials: int


def settings_of(options: CompileOptions, **switches: bool) -> Settings:
    chosen: dict[str, Any] = dict(options)
    if unknown := chosen.keys() - CompileOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    for key in ("only", "skip", "basis", "aux"):
        if (names := chosen.get(key)) is not None:
            chosen[key] = tuple(
                map(str.strip, names.split(",") if isinstance(names, str) else names)
            )
    chosen["include_paths"] = paths_of(chosen.get("include_paths", ()))
    if chosen.get("device") is not None:
        chosen["device"] = read_device(chosen["device"])
    chosen |= switches
    return Settings(**chosen)


def paths_of(names: PathName | Iterable[PathName]) -> tuple[Path, ...]:
    return tuple(map(Path, [names] if isinstance(names, str | os.PathLike) else names))


def noise_of(rates: str | None) -> Noise | None:
    return Noise.parse(rates) if rates else None
