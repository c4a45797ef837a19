"""Budgets, pools, jobs and Numba's set-up."""
