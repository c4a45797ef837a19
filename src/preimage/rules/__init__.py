"""Rules, their notations and their symmetries."""
