from dataclasses import dataclass

from .circuit import Circuit


@dataclass(frozen=True)
class Rule:
    kind: str


@dataclass(frozen=True)
class Readout:
    circuit: Circuit
    accept: Rule


def build_readout(width, projections, options, explain): ...
