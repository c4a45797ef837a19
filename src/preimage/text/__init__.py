"""Exact numbers and files as text."""
