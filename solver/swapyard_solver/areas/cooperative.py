"""Renamed to population."""

from .population import METHOD  # noqa: F401
