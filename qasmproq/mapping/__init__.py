"""Fitting a program and its checks to one device: its gates, its qubits and its control flow."""
