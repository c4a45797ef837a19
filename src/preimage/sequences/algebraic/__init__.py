"""Sequences whose generating function is a root of a polynomial."""
