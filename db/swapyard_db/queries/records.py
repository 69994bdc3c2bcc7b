"""What queries return. The field names are the public JSON keys."""

import json
from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache
from typing import Any

from swapyard_solver.plant.matrices import Number
from swapyard_solver.problem import LAYOUT_KEYS
from swapyard_solver.registry import problem_class

Rectangles = dict[str, list[list[float]]]


class RunState(StrEnum):
    """Where a run stands. Each state equals its name in lower case, as a string."""

    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    CANCELLED = "cancelled"
    FAILED = "failed"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True)
class Solution:
    """A layout of an instance. All but the first two fields are None until one has been found.

    `permutation` is zero-based, with cost the sum of A[i][j] * B[p[i]][p[j]] in the file's own order.
    Departments of unequal area have `rectangles` in place of `layout` and `permutation`: for each, a list
    of `[x, y, width, height]` from the top left of the floor. Machines also have a `facing`, and plans with
    aisles have `doors`, `aisles` and `storeys`. With a choice of `equipment`, that lists the fleet.
    """

    instance: str
    instance_id: int
    cost: Number | None
    closeness: Number | None
    layout: dict[str, str] | None
    permutation: list[int] | None
    rectangles: Rectangles | None
    # Keyword-only and optional, so that a record can still be built as releases did.
    facing: dict[str, str] | None = field(default=None, kw_only=True)
    doors: dict[str, list[float]] | None = field(default=None, kw_only=True)
    aisles: list[list[float]] | None = field(default=None, kw_only=True)
    aisle_area: float | None = field(default=None, kw_only=True)
    storeys: dict[str, int] | None = field(default=None, kw_only=True)
    aisle_storeys: list[int] | None = field(default=None, kw_only=True)
    equipment: list[dict[str, Any]] | None = field(default=None, kw_only=True)

    def as_dict(self) -> dict[str, Any]:
        """The fields, as the command line's `--json` prints them."""
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}


@dataclass(frozen=True)
class RunStatus(Solution):
    """A run and its best layout. `saving` is `baseline_cost`, that of today's layout, less `cost`.

    A proof has a `lower_bound` on the cost or an `upper_bound` on the closeness, is `optimal` once that is
    met, and estimates its `work_left` in core-seconds. A trade-off has a `front`, sorted by cost.
    """

    run: int
    state: RunState
    starts_done: int
    seconds: float
    method: str
    seed: int
    priority: int
    local: bool
    starts_limit: int | None
    seconds_limit: float | None
    progress: float | None
    starts_per_second: float | None
    seconds_left: float | None
    jobs_running: int
    baseline_cost: Number | None
    saving: Number | None
    reason: str | None
    note: str | None
    lower_bound: Number | None
    upper_bound: Number | None
    optimal: bool
    work_left: float | None
    front: list[dict[str, Any]] | None


@dataclass(frozen=True)
class StoredLayout(Solution):
    """A layout and where it came from. A `record` beat every one stored before it."""

    id: int | None
    method: str | None
    run: int | None
    job: int | None
    start: int | None
    step: int | None
    worker: str | None
    seconds: float | None
    found_at: str | None
    record: bool


@dataclass(frozen=True)
class BestLayout(StoredLayout):
    """An instance's best layout, the effort behind it, and how it compares.

    If it is `optimal`, `proof` says whether that was proven here ("swapyard") or is "published".
    `loose_bound` says that `lower_bound` is only the first, quick one, which a proof would raise.
    """

    fingerprint: str
    departments: int
    objective: str
    runs: int
    total_starts: int
    total_seconds: float
    times_reached: int
    published_name: str | None
    published_cost: int | None
    gap_percent: float | None
    new_record: bool
    lower_bound: Number | None
    optimal: bool
    upper_bound: Number | None
    proof: str | None
    loose_bound: bool = False


_names = lru_cache(64)(json.loads)  # variants of a plant, and numbered instances, share them


def placement_fields(
    kind: str, departments: str, site_names: str, distance_first: bool, layout: list | None
) -> dict[str, Any]:
    """The public JSON keys that describe a layout, from the layout and its instance's columns."""
    fields = dict.fromkeys(LAYOUT_KEYS)
    if layout is None:
        return fields
    names = _names(departments), _names(site_names)
    return fields | problem_class(kind).public_fields(*names, distance_first, layout)


def bound_fields(objective: str, best_score: Number | None, *proven_scores: Number | None) -> dict[str, Any]:
    """`lower_bound`, `upper_bound` and `optimal`, from the best score and what is proven of any score."""
    proven = max((score for score in proven_scores if score is not None), default=None)
    optimal = proven is not None and best_score is not None and proven >= best_score
    if optimal:
        proven = best_score  # a proof on floats has a tolerance, within which a layout may still be better
    if objective == "cost" or proven is None:
        return {"lower_bound": proven, "upper_bound": None, "optimal": optimal}
    return {"lower_bound": None, "upper_bound": 0 - proven, "optimal": optimal}


def difference(left: Number, right: Number) -> Number:
    """Subtraction that keeps short decimals short."""
    if isinstance(left, int) and isinstance(right, int):
        return left - right
    return float(Decimal(repr(left)) - Decimal(repr(right)))


def timestamp(seconds: float | None) -> str | None:
    return (
        None if seconds is None else datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")
    )
