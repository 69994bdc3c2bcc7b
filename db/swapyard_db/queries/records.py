"""What queries return. The field names are the public JSON keys."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any

from swapyard_solver.plant.matrices import Number


@dataclass(frozen=True)
class Solution:
    """A layout of an instance. All but the first two fields are None until one has been found.

    `permutation` is zero-based, with cost the sum of A[i][j] * B[p[i]][p[j]] in the file's own order.
    """

    instance: str
    instance_id: int
    cost: Number | None
    closeness: Number | None
    layout: dict[str, str] | None
    permutation: list[int] | None

    def as_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}


@dataclass(frozen=True)
class RunStatus(Solution):
    """A run and its best layout. `saving` is `baseline_cost`, that of today's layout, less `cost`."""

    run: int
    state: str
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
    """An instance's best layout, the effort behind it, and how it compares."""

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


_names = lru_cache(64)(json.loads)  # variants of a plant, and numbered instances, share them


def solution_fields(
    departments: str, site_names: str, distance_first: bool, sites: str | None
) -> tuple[Any, Any]:
    """`layout` and `permutation`, from the stored JSON."""
    if sites is None:
        return None, None
    positions = json.loads(sites)
    layout = dict(zip(_names(departments), map(_names(site_names).__getitem__, positions), strict=True))
    return layout, sorted(range(len(positions)), key=positions.__getitem__) if distance_first else positions


def difference(left: Number, right: Number) -> Number:
    """Subtraction that keeps short decimals short."""
    if isinstance(left, int) and isinstance(right, int):
        return left - right
    return float(Decimal(repr(left)) - Decimal(repr(right)))


def timestamp(seconds: float | None) -> str | None:
    return (
        None if seconds is None else datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")
    )
