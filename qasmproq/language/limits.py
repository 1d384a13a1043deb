"""Bounds on what a predicate may ask for. Each is well above real use."""

# Brackets, signs, powers and `not`s inside one another. Parsing takes ten stack frames for each.
MAX_NESTING = 50

# Qubits in a predicate, or in any value on the way to it.
MAX_WIDTH = 10_000

# Characters in one directive. Longer lists of amplitudes belong in a file.
MAX_DIRECTIVE_LENGTH = 1_000_000

# A text or JSON file of amplitudes or stabilizers. Larger arrays belong in a .npy file.
MAX_TEXT_FILE_BYTES = 32 * 2**20
MAX_NUMBERS_IN_TEXT = 2**20
MAX_STABILIZER_LINES = 100_000

# Correlations among this many qubits can still show in a few outcomes; 2^n must stay a float.
MAX_TESTED_QUBITS = 1000

# Qubits in a part of a condition that has to be worked out state by state, as `a * b` has.
MAX_TABULATED_QUBITS = 16
# Some ten seconds.
MAX_TABULATED_OPERATIONS = 1_000_000

# Measured bits beside qubits in a condition. A predicate is worked out for each of 2^n cases.
MAX_CASE_BITS = 10
