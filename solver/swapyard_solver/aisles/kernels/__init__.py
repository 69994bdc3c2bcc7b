"""Compiled annealing of departments along the edges of a given set of aisles."""
