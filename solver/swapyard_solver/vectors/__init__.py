"""What all kernels are built from: vector instructions, random numbers, compiling and caching."""
