"""Simulation and local structure: the only methods whose results are floats."""
