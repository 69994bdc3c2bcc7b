"""Limits on the distance between two departments' sites, and whether they can all be kept."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..plant.matrices import Array
from ..plant.names import Names
from ..plant.rules import Apart
from ..plant.rules.gaps import GapLimit, conflict

_MOST_TRIALS = 5_000  # of placing one department; rules that take more to refute do not plainly conflict

NO_LAYOUT_FOUND = (
    "no layout was found that keeps every --apart and --near rule, and perhaps none does; "
    "loosen one, search for longer, or let --method exact decide"
)


def tolerance_of(distance: Array) -> float:
    """The length by which rounding may make one of these distances miss a limit."""
    return 0.0 if distance.dtype.kind == "i" else 1e-12 * float(np.abs(distance).max())


class SiteArrangement(NamedTuple):
    """A layout of sites, as a rule sees it."""

    departments: Names
    sites: Array
    distance: Array
    tolerance: float

    def gap(self, first: str, second: str) -> float:
        start, end = (self.sites[self.departments.find(name)] for name in (first, second))
        return self.distance[start, end].item()


def _range_of(limit: GapLimit, tolerance: float) -> tuple[float, float]:
    """The least and the greatest distance that pass."""
    has_least = any(isinstance(rule, Apart) for rule in limit.rules)  # as distances may be negative
    return limit.least - tolerance if has_least else -np.inf, limit.most + tolerance


class GapLinks(NamedTuple):
    """The limits as the swap kernels read them. `KernelModel` describes the fields."""

    gap_start: Array
    gap_owner: Array
    gap_partner: Array
    gap_range: Array
    gap_distance: Array

    @classmethod
    def of(cls, limits: Sequence[GapLimit], distance: Array) -> "GapLinks":
        tolerance = tolerance_of(distance) if limits else 0.0
        links = sorted(
            (owner, partner, *_range_of(limit, tolerance))
            for limit in limits
            for owner, partner in ((limit.first, limit.second), (limit.second, limit.first))
        )
        table = np.array(links, float).reshape(-1, 4)
        owners, partners = table[:, 0].astype(np.int64), table[:, 1].astype(np.int64)
        starts = np.searchsorted(owners, np.arange(len(distance) + 1))
        lengths = np.array(distance, float, order="C") if limits else np.zeros((0, 0))
        return cls(starts, owners, partners, table[:, 2:].copy(), lengths)

    @property
    def labels(self) -> Array:
        """A number of its own for each department that has a limit, and 0 for all others.

        Those with a limit are never taken for twins. That may miss a symmetry, but cannot invent one.
        """
        has_limit = np.diff(self.gap_start) > 0
        return has_limit * has_limit.cumsum()


def sites_within(limit: GapLimit, distance: Array) -> Array:
    """For each two sites, whether the limit's two departments may take them. It is symmetric."""
    least, most = _range_of(limit, tolerance_of(distance))
    within = (distance >= least) & (distance <= most)
    np.fill_diagonal(within, False)
    return within & within.T


def tables_within(limits: Sequence[GapLimit], distance: Array) -> dict[tuple[float, float], Array]:
    """`sites_within` for each different range among the limits."""
    by_range = {_range_of(limit, 0.0): limit for limit in limits}
    return {key: sites_within(limit, distance) for key, limit in by_range.items()}


def refuse_conflicts(limits: Sequence[GapLimit], distance: Array, allowed: Array | None) -> None:
    """Raise an InputError that names a few rules, if no choice of sites keeps them."""
    tables = tables_within(limits, distance)

    def is_impossible(some: Sequence[GapLimit]) -> bool:
        return _Seating(some, tables, len(distance), allowed).is_impossible()

    if not limits or not is_impossible(limits):
        return
    guilty = list(limits)
    for limit in limits:
        if is_impossible(others := [other for other in guilty if other is not limit]):
            guilty = others
    cause = "no sites that are open to them" if allowed is not None else "no sites"
    raise conflict((rule for limit in guilty for rule in limit.rules), f"{cause} are at such distances")


class _Seating:
    """Tries sites for the departments that have limits, always for the one with the fewest left."""

    def __init__(
        self,
        limits: Sequence[GapLimit],
        tables: dict[tuple[float, float], Array],
        site_count: int,
        allowed: Array | None,
    ) -> None:
        self._together: dict[tuple[int, int], Array] = {}
        for limit in limits:
            first, second = limit.first, limit.second
            self._together[first, second] = self._together[second, first] = tables[_range_of(limit, 0.0)]
        self._choices = {first: np.ones(site_count, bool) for first, _ in self._together}
        if allowed is not None:
            fixed = np.flatnonzero(allowed.sum(axis=1) == 1)
            taken = allowed[fixed].any(axis=0)
            self._choices = {k: allowed[k] & (~taken | (k in fixed)) for k in self._choices}

    def is_impossible(self) -> bool:
        """True only when every choice has been ruled out."""
        waiting: list[tuple[dict[int, Array], int | None, int]] = [(self._choices, None, 0)]
        for _ in range(_MOST_TRIALS):
            if not waiting:
                return True
            choices, department, site = waiting.pop()
            if department is not None:
                choices = self._left_after(choices, department, site)
            if not choices:
                return False
            hardest = min(choices, key=lambda k: np.count_nonzero(choices[k]))
            waiting += [(choices, hardest, site) for site in np.flatnonzero(choices[hardest]).tolist()]
        return not waiting

    def _left_after(self, choices: dict[int, Array], department: int, site: int) -> dict[int, Array]:
        left = {}
        for other, sites in choices.items():
            if other != department:
                together = self._together.get((department, other))
                left[other] = sites.copy() if together is None else sites & together[site]
                left[other][site] = False
        return left
