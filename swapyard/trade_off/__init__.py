"""Trade-offs as users meet them: asking for one, and showing its front.

A front here is a run's `front`: entries by rising cost, each a mapping with the public JSON keys.
"""

from .curve import LABELS, CurvePoint, curve_of, goal_of, knee, today_point
from .moves import moves_to
from .parameters import parameters_for
from .picture import draw_front
from .text import front_summary

__all__ = [
    "LABELS",
    "CurvePoint",
    "curve_of",
    "draw_front",
    "front_summary",
    "goal_of",
    "knee",
    "moves_to",
    "parameters_for",
    "today_point",
]
