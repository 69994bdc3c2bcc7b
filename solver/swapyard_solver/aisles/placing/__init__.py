"""What both methods for aisles share: preparing the kernels' arrays, and one trial after another."""
