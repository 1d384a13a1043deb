"""Checks of conditions on basis states, each with a single clean qubit as its flag."""
