"""Laws of sequences, in a folder for each family. Nothing here knows of automata."""
