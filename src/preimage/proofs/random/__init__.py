"""Search for the proofs about random rules."""
