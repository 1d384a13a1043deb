"""From measured bits to a verdict."""
