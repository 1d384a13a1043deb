"""Compiled programs in the small part of OpenQASM that sampling and the noise allowance read."""
