"""Telling what each column of a table holds, from its heading."""
