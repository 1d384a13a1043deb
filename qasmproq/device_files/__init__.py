"""Reads what a vendor says of a device: its gates, its couplings and its calibration."""
