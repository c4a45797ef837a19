"""The total weight of an automaton's words, with or without dense last steps."""
