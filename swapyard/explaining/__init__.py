"""Saying why a layout is better than today's: what it saves, by which moves, and how surely."""

from .facts import Explanation, explain

__all__ = ["Explanation", "explain"]
