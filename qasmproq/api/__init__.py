"""The public functions, the reading of their arguments, and what they return."""
