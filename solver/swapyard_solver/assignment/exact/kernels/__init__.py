"""Branch and bound on the first-level linearisation (RLT1), compiled by Numba."""
