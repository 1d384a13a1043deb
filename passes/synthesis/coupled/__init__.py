"""Strategies whose two-qubit gates all lie on the edges of a coupling graph."""
