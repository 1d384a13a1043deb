"""What OpenQASM means: typed nodes, and the only functions that give them a meaning."""
