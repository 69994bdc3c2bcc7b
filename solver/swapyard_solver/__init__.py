"""Instances, layouts and search methods. Only `search` and `kernels` import Numba."""

__version__ = "0.3.0"  # of the whole distribution; it stands here so that every package can read it
