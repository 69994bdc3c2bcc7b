"""What is known of a plant that bears on no layout's cost, and so is no part of its fingerprint."""

import json
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple, Self

from ..errors import InputError
from .matrices import Array
from .names import tidy

_LONGEST_LABEL = 24

PartMove = tuple[str, str, float]  # from, to and amount


class DrawingFrame(NamedTuple):
    """Where a floor lies in a CAD drawing. There y runs up, and on the floor it runs down."""

    left: float
    top: float
    scale: float = 1.0  # the drawing's units in one of the plant's
    units: int = 0  # DXF's code for the drawing's units, or 0 for none

    def in_drawing(self, x: float, y: float) -> tuple[float, float]:
        return self.left + x * self.scale, self.top - y * self.scale

    def from_drawing(self, points: Array) -> Array:
        """Rows of x and y, as places on the floor."""
        return (points - (self.left, self.top)) / (self.scale, -self.scale) + 0.0  # which turns -0.0 into 0.0


@dataclass(frozen=True)
class Annotations:
    """Labels for its figures, and details that explain them."""

    length_unit: str | None = None
    currency: str | None = None
    period: str | None = None
    parts: dict[str, list[PartMove]] = field(default_factory=dict)  # the flows, by the part that makes them
    move_costs: list[float] | None = None  # of each department, which are also part of the cost
    moves_from: list | None = None  # the layout that those are counted from
    rating_of_a: float | None = None  # where a REL chart was read on a scale of the user's
    frame: DrawingFrame | None = None  # where the floor came from a drawing

    def labelled(self, **labels: object) -> Self:
        """A copy with those of the labels that are given."""
        given = {key: tidy(label) for key, label in labels.items() if label is not None}
        for key, label in given.items():
            if not 0 < len(label) <= _LONGEST_LABEL:
                raise InputError(f"the {key.replace('_', ' ')} must have 1 to {_LONGEST_LABEL} characters")
        return replace(self, **given)  # type: ignore[arg-type]

    def to_json(self) -> str | None:
        """None if nothing is known."""
        known = {key: value for key, value in asdict(self).items() if value}
        return json.dumps(known, ensure_ascii=False, separators=(",", ":")) if known else None

    @classmethod
    def from_json(cls, text: str | None) -> Self:
        known: dict[str, Any] = json.loads(text or "{}")
        if "frame" in known:
            known["frame"] = DrawingFrame(*known["frame"])
        return cls(**known)
