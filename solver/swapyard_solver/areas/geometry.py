"""Moved to geometry/rectangles.py."""

from ..geometry.rectangles import *  # noqa: F403
