"""Which department may stand on which site, and whether all such rules can be kept at once."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from .frames import aligned_matrix, is_frame
from .grids import CellRange, column_number
from .matrices import Array
from .names import Names, listing, name_key
from .sites import Sites

# A mapping of department to sites, pairs of them, texts such as "Dock=A1", or a matrix of booleans.
Rules = Mapping[Any, Any] | Iterable[Any]
SiteRule = tuple[int, Array]  # a department and the sites that the rule is about


def department_rules(option: str, rules: Rules | None, departments: Names) -> Iterator[tuple[int, Any]]:
    """Each rule's department, and its places just as they were given. A bare name has None."""
    for name, places in _pairs(option, rules):
        try:
            department = position_of(departments, name)
        except InputError as error:
            raise InputError(f"{option} {name}={'' if places is None else places}: {error}") from None
        yield department, places


def _pairs(option: str, rules: Any) -> Iterator[tuple[Any, Any]]:
    if rules is None:
        return
    if is_frame(rules):
        rules = rules.itertuples(index=False, name=None)
    elif hasattr(rules, "items"):
        rules = rules.items()
    elif isinstance(rules, str) or not isinstance(rules, Iterable) or getattr(rules, "ndim", 1) == 0:
        rules = [rules]
    for rule in rules:
        if isinstance(rule, str):
            name, equals, places = rule.rpartition("=")
            yield (name, places if places.strip() else None) if equals else (rule, None)
        elif isinstance(rule, tuple | list) or np.ndim(rule) == 1:
            if len(rule) != 2:
                raise InputError(f"{option} needs pairs of a department and a site, not {len(rule)} values")
            yield rule[0], rule[1]
        else:
            raise InputError(f"{option} needs pairs of a department and a site, not {rule!r}")


def site_rules(option: str, rules: Rules | None, departments: Names, sites: Sites) -> list[SiteRule]:
    """The rules of one option, which is "fix", "allow" or "forbid", in positions."""
    if is_mask(rules, len(departments), len(sites)):
        mask = aligned_matrix(rules, option, departments, sites.names)
        found = [(i, np.flatnonzero(row)) for i, row in enumerate(mask) if row.any() or option == "allow"]
    else:
        found = []
        for department, places in department_rules(option, rules, departments):
            try:
                found.append((department, np.array(sites_named(sites, places), np.intp)))
            except InputError as error:
                raise InputError(
                    f"{option} {departments[department]}={'' if places is None else places}: {error}"
                ) from None
    for department, listed in found:
        if option == "fix" and len(listed) != 1:
            cause = "a department is fixed to one site; for several, use allow"
            raise InputError(f"fix {departments[department]}: {cause}")
    return found


def is_mask(rules: Any, departments: int, sites: int) -> bool:
    """Whether rules are a matrix of departments by sites. Two columns that are not booleans are pairs."""
    if len(getattr(rules, "shape", ())) != 2:
        return False
    kinds = {dtype.kind for dtype in (rules.dtypes if is_frame(rules) else [rules.dtype])}
    return kinds == {"b"} or (sites != 2 and rules.shape == (departments, sites) and kinds <= set("biuf"))


def position_of(names: Names, key: object) -> int:
    """Integers, NumPy's among them, are zero-based positions. Anything else is a name."""
    if not isinstance(key, int | np.integer):
        return names.find(key)
    if not 0 <= key < len(names):
        raise InputError(f"there is no {names.kind} at position {key}; they run from 0 to {len(names) - 1}")
    return int(key)


def sites_named(sites: Sites, listed: Any) -> list[int]:
    """Sites from positions, names, ranges of cells such as A1:B3, and zones, or from lists of those."""
    if listed is None:
        raise InputError("write it as NAME=SITE")
    if (
        isinstance(listed, np.ndarray)
        and listed.dtype.kind == "i"
        and np.isin(listed, range(len(sites))).all()
    ):
        return listed.ravel().tolist()  # the same as below, but fast enough for thousands of sites
    if not isinstance(listed, str):
        if isinstance(listed, Iterable) and getattr(listed, "ndim", 1) != 0:
            return [site for part in listed for site in sites_named(sites, part)]
        return [position_of(sites.names, listed)]
    if not listed.strip():
        raise InputError("write it as NAME=SITE")
    if sites.names.has(listed):
        return [sites.names.find(listed)]
    if name_key(listed) in sites.zones:
        return sites.zones[name_key(listed)]
    if (on_a_storey := _cells_of_a_storey(sites, listed)) is not None:
        return on_a_storey
    for separator in ("[,;]", r"\s+"):
        parts = [part for part in re.split(separator, listed.strip()) if part.strip()]
        if parts != [listed.strip()]:
            return sites_named(sites, parts)
    corners = re.fullmatch(r"([a-z]{1,9})(\d{1,9}):([a-z]{1,9})(\d{1,9})", name_key(listed))
    if corners is None or sites.shape is None or sites.coordinates is None:
        return [sites.find(listed)]
    left, right = sorted((column_number(corners[1]), column_number(corners[3])))
    top, bottom = sorted((int(corners[2]) - 1, int(corners[4]) - 1))
    cells = enumerate(sites.coordinates.tolist())
    return [site for site, (x, y) in cells if top <= y <= bottom and left <= x <= right]


def _cells_of_a_storey(sites: Sites, text: str) -> list[int] | None:
    """The sites in a cell or a range such as 2!A1:B3, if it is one. With no storey, it is on the first."""
    storey, _, place = text.rpartition("!")
    cells = CellRange.parse(place) or CellRange.parse(f"{place.strip()}:{place.strip()}")
    on_it = sites.storeys.get(name_key(storey) or "1")
    if cells is None or on_it is None or sites.coordinates is None:
        return None
    x, y = sites.coordinates[on_it, :2].T
    is_inside = (cells.left <= x) & (x <= cells.right) & (cells.top <= y + 1) & (y + 1 <= cells.bottom)
    if not is_inside.any():
        raise InputError(f"there is no site in {text.strip()}")
    return np.array(on_it)[is_inside].tolist()


def allowed_sites(
    departments: Names,
    sites: Names,
    fix: Iterable[SiteRule],
    allow: Iterable[SiteRule],
    forbid: Iterable[SiteRule],
    within: Array | None = None,
) -> Array | None:
    """All rules as one matrix of departments by sites, or None if they rule nothing out.

    A department's `allow` rules add up. `within` is such a matrix, which the rules narrow further.
    """
    mask = np.ones((len(departments), len(sites)), bool)
    allow = list(allow)
    mask[[department for department, _ in allow]] = False
    for department, listed in allow:
        mask[department, listed] = True
    fixed: dict[int, int] = {}
    for department, (site,) in fix:
        if fixed.setdefault(department, site) != site:
            raise InputError(f"the rules cannot all be kept: {departments[department]} is fixed to two sites")
        mask[department] &= np.arange(len(sites)) == site
    for department, listed in forbid:
        mask[department, listed] = False
    if within is not None:
        mask &= within
    if mask.all():
        return None
    _require_feasible(mask, departments, sites)
    mask.flags.writeable = False
    return mask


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
