"""Renamed to anneal."""

from .anneal import METHOD  # noqa: F401
