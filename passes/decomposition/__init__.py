"""Turning instructions into one- and two-qubit gates."""
