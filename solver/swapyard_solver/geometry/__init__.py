"""Rectangles, regions and floors, for every kind of problem."""
