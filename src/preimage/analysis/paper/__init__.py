"""The audit of Fuks's paper."""
