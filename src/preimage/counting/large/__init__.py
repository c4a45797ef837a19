"""Counts in the kernels: the orientation, the plan, and the parts."""
