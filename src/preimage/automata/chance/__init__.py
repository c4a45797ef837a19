"""The chance of a block under a random rule, by three methods."""
