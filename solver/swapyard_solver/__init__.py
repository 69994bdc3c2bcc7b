"""Instances, layouts and search methods. Only `search` and `kernels` import Numba."""
