"""Exact terms: the kinds of question, the choice of method, split counts, and lists of preimages."""
