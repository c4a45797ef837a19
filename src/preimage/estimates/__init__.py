"""Simulation and local structure: the only place where a result is a float."""
