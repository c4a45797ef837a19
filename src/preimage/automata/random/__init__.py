"""The probability of a block under a random rule, by three methods."""
