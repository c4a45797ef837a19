"""The questions about all n: formula, density, long run and emulation."""
