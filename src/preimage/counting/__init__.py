"""The layered automaton, its kernels, weights and budgets."""
