"""Search for the proofs that checker/algebraic.py checks."""
