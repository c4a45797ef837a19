"""Recurrences whose coefficients change with n: as polynomials in n, or in a power q^n."""
