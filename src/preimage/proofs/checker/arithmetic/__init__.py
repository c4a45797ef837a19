"""The checker's own polynomials."""
