"""Automata of words, in a folder for each job."""
