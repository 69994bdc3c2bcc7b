"""The compiled search by swaps. These kernels allocate nothing, hold no GIL and sum costs in integers."""
