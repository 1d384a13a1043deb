"""`pytest --proq`. The entry point is `pytest_qasmproq.py`, beside the package."""
