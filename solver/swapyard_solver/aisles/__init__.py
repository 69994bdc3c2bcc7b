"""Departments with doors on aisles, and goods that travel along those, on one storey or several."""
