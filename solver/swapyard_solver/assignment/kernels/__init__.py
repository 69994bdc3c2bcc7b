"""The compiled search. Kernels allocate nothing, hold no GIL and compute in integers only."""
