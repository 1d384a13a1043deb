"""Assertions that depend on measured bits: their cases, and where their checks can run."""
