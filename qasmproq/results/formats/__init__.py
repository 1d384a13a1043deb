"""Presenting findings: for a terminal, a script, a CI server or a browser."""
