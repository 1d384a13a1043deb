"""Strictly the OpenQASM 3 specification, where bits start undefined."""

from qasmproq.targets.target import Target

SPEC = Target("spec", "OpenQASM 3", initialises_bits=True)
