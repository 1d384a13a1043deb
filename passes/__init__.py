"""Subspace in, check circuit out. Nothing here knows of OpenQASM, files or vendors."""
