"""Bounds on a description, far above any real one, which keep the time to read it in check."""

MAX_FILE_BYTES = 16 * 2**20
MAX_FILES_IN_FOLDER = 100

# Qubit numbers stay below this.
MAX_QUBITS = 10_000

# Every pair of these gets a coupler.
MAX_FULLY_CONNECTED_QUBITS = 256

# Longer than a trapped ion's T1, and short enough that sums of times stay finite.
MAX_SECONDS = 1e9

MAX_NAME_LENGTH = 40
