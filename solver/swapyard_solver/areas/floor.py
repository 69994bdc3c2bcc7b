"""Moved to geometry/floor.py."""

from ..geometry.floor import *  # noqa: F403
