"""Machines that stand in one row or two along a straight aisle. docs/rows.md describes the search."""
