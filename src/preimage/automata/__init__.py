"""The layered automaton, transducers, weighing, and their kernels."""
