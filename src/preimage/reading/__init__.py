"""Sequences, words and lists of rules, from text as people save it. docs/formats.md gives the rules."""
