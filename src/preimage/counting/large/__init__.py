"""Large counts, in compiled kernels: which way to read the words, where to stop building, and how to split."""
