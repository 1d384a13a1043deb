"""Testing a finished check against its predicate. Each method returns the error it finds."""
