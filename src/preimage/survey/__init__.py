"""Many rules at once: spaces, jobs and the results file."""
