"""What the methods for machines share: annealing bodies that may overlap, and then placing them exactly."""
