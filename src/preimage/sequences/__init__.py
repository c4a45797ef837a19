"""Recurrences, closed forms and limits. Nothing here knows of automata."""
