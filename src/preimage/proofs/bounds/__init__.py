"""Search for the proofs that checker/bounds.py checks."""
