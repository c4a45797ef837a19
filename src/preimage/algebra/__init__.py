"""Exact arithmetic that several packages share: primes, linear systems, polynomials, algebraic numbers."""
