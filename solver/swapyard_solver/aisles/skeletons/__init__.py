"""Designing aisles: whole patterns, small changes to them, and joining them up."""
