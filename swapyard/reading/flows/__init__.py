"""Flows from a table: a from-to chart, a list of moves, or the routings of parts."""
