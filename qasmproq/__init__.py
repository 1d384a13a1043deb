"""Projection assertions for OpenQASM programs."""
