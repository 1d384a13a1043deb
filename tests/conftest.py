import os

# Unless told otherwise, QDK reports to its maker as soon as it is imported.
os.environ["QDK_PYTHON_TELEMETRY"] = os.environ["QSHARP_PYTHON_TELEMETRY"] = "none"
