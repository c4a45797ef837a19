"""The weighted forms of the proofs, for random rules. Their numbers are fractions, or polynomials in some letters."""
