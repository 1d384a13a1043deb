"""Conditions on basis states, as formulas and as decision diagrams."""
