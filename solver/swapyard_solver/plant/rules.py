"""Which department may stand on which site, and whether all such rules can be kept at once."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from .matrices import Array
from .names import Names, listing

SiteRule = Mapping[Any, Iterable[Any]]


def allowed_sites(
    departments: Names,
    sites: Names,
    fixed: Mapping[Any, Any] | None,
    allowed: SiteRule | Array | None,
    forbidden: SiteRule | None,
) -> Array | None:
    """All rules as one matrix of departments by sites, or None if they rule nothing out."""
    mask = np.ones((len(departments), len(sites)), bool)
    if isinstance(allowed, np.ndarray):
        if allowed.shape != mask.shape:
            raise InputError(f"the matrix of allowed sites must be {len(departments)} by {len(sites)}")
        mask &= allowed.astype(bool)
        allowed = None
    only = [*(allowed or {}).items(), *((name, [site]) for name, site in (fixed or {}).items())]
    for name, listed in only:
        mask[_position(departments, name)] &= _chosen(sites, listed)
    for name, listed in (forbidden or {}).items():
        mask[_position(departments, name)] &= ~_chosen(sites, listed)
    if mask.all():
        return None
    _require_feasible(mask, departments, sites)
    mask.flags.writeable = False
    return mask


def _position(names: Names, key: object) -> int:
    """Integers are zero-based positions; anything else is a name."""
    if not isinstance(key, int | np.integer):
        return names.find(key)
    if not 0 <= key < len(names):
        raise InputError(f"there is no {names.kind} at position {key}; they run from 0 to {len(names) - 1}")
    return int(key)


def _chosen(sites: Names, listed: Iterable[Any]) -> Array:
    chosen = np.zeros(len(sites), bool)
    chosen[[_position(sites, site) for site in ([listed] if isinstance(listed, str | int) else listed)]] = (
        True
    )
    return chosen


def _require_feasible(mask: Array, departments: Names, sites: Names) -> None:
    """Seat departments along augmenting paths. One that cannot be seated has reached its rivals."""
    occupant = np.full(len(sites), -1)
    seat = np.full(len(departments), -1)
    for newcomer in np.argsort(mask.sum(axis=1), kind="stable").tolist():
        reached_by = np.full(len(sites), -1)
        rivals, site = [newcomer], -1
        for department in rivals:
            fresh = np.flatnonzero(mask[department] & (reached_by < 0))
            reached_by[fresh] = department
            empty = fresh[occupant[fresh] < 0]
            if len(empty):
                site = empty[0]
                break
            rivals.extend(occupant[fresh].tolist())
        else:
            names = listing(departments[rival] for rival in sorted(rivals))
            shared = listing(sites[site] for site in np.flatnonzero(reached_by >= 0))
            cause = f"{names} would have to share {shared}" if shared else f"{names} has no site left"
            raise InputError(f"the rules cannot all be kept: {cause}")
        while site >= 0:
            department = reached_by[site]
            occupant[site] = department
            seat[department], site = site, seat[department]
