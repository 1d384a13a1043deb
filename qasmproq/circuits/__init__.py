"""Qiskit circuits: marking assertions in them, and going to OpenQASM and back."""
