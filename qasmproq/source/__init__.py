"""Reading OpenQASM text: statements, scopes and where the directives stand."""
