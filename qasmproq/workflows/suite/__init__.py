"""Running several files, for `qasmproq run` and for pytest. Start with `running.py`."""
