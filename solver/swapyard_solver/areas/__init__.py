"""Departments of unequal area: the problem, the checking of its layouts, and the methods that solve it."""
