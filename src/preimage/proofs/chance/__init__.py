"""Search for the proofs about random rules that checker/chance checks."""
