"""Rules, blocks, their notations and their symmetries."""
