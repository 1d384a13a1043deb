"""Subspaces of qubits, kept in structured form for as long as possible."""
