"""What is known of a plant that bears on no layout's cost, and so is no part of its fingerprint."""

import json
from dataclasses import asdict, dataclass, field, replace
from typing import Self

from ..errors import InputError
from .names import tidy

_LONGEST_LABEL = 24

PartMove = tuple[str, str, float]  # from, to and amount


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
        return cls(**json.loads(text or "{}"))
