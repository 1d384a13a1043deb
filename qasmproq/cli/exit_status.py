"""What a command returns to the shell, apart from 0."""

ASSERTION_FAILED = 1
BAD_INPUT = 2
