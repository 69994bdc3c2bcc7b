"""A layout problem: departments, their flows, the sites, and the rules."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from ..errors import InputError
from ..plant.description import checked_name, checked_objective, digest, each_pair_once
from ..plant.doubts import warn_if_triangular, warn_of_big_m
from ..plant.frames import aligned_matrix, rows_in_order, square_matrix
from ..plant.grids import mirror_images
from ..plant.matrices import Array, Number
from ..plant.names import listing
from ..plant.places import Rules, allowed_sites, site_rules
from ..plant.rules import PLACE_RULES, LayoutRule
from ..plant.rules.gaps import GapLimit, gap_limits
from ..plant.rules.storing import in_standard_order, rules_as_array, rules_from_array
from ..plant.sites import Sites
from ..problem import CheckedLayout, Problem, StoredForm
from .arithmetic import QuadraticSum
from .gaps import SiteArrangement, refuse_conflicts, tolerance_of


class Instance(Problem):
    """A problem in which each department takes one site.

    A matrix can be a list of lists, a NumPy array, a SciPy sparse matrix or a pandas frame. A frame's
    labels name its rows and columns, which can then be in any order, and its NaN counts as 0.

    A rule can be a mapping such as `{"Dock": "A1"}`, pairs of a department and a site, texts such as
    `"Paint=A1:B3"`, or a boolean matrix of departments by sites. In a rule, a string is a name and an
    integer is a zero-based position.

    Args:
        flow: A square matrix of how much moves from each department to each other.
        sites: A `Sites`, or a matrix of distances. There may be more sites than departments.
        name: What the instance is stored and listed as.
        departments: A name for each department. By default these are a frame's labels, or 1, 2, 3.
        fix: Rules that give a department its one site.
        allow: Rules that give the only sites that a department may take.
        forbid: Rules that give the sites that a department may not take.
        fixed: The same as `fix`.
        allowed: The same as `allow`.
        forbidden: The same as `forbid`.
        rules: Other rules, such as `Apart` and `Near`.
        placement: A matrix of what each department costs on each site.
        ratings: A matrix of how much each two departments gain by being neighbours.
        objective: "cost" to make the cost least, or "closeness" to make the neighbours' ratings greatest.
        distance_first: Whether it came from a QAPLIB file whose first matrix holds the distances.
            A `permutation` then gives the department on each site, as that file's solutions do.
        warn: Whether to log a warning about triangular distances, or one number that dwarfs the rest.
    """

    kind: ClassVar[str] = "sites"
    sites: Sites
    """The sites, with their names and distances."""
    allowed: Array | None
    """Whether each department may take each site, by all the rules together. None if there are no rules."""
    placement: Array | None
    """What each department costs on each site, or None if that is nothing."""
    gap_limits: list[GapLimit]
    """The least and greatest distance for each pair of departments that has such rules."""
    distance_first: bool
    """Whether it came from a QAPLIB file whose first matrix holds the distances."""
    minimised: QuadraticSum
    """The sum that a search makes least: the cost, or minus the closeness."""

    def __init__(
        self,
        flow: Any,
        sites: Any,
        *,
        name: str = "instance",
        departments: Iterable[object] | None = None,
        fix: Rules | None = None,
        allow: Rules | None = None,
        forbid: Rules | None = None,
        fixed: Rules | None = None,
        allowed: Rules | None = None,
        forbidden: Rules | None = None,
        rules: Iterable[LayoutRule] = (),
        placement: Any = None,
        ratings: Any = None,
        objective: str = "cost",
        distance_first: bool = False,
        warn: bool = True,
    ) -> None:
        self.name = checked_name(name)
        self.flow, self.departments = square_matrix(flow, "flow", departments, "department")
        self.sites = sites if isinstance(sites, Sites) else Sites.from_distances(sites)
        count = len(self.departments)
        if count > len(self.sites):
            raise InputError(f"too few sites: {count} departments cannot fit on {len(self.sites)} sites")
        if distance_first and count != len(self.sites):
            raise InputError("distance_first needs as many sites as departments")
        self.distance_first = distance_first
        self.allowed = self._all_rules(
            {"fix": (fix, fixed), "allow": (allow, allowed), "forbid": (forbid, forbidden)}
        )
        self.rules = in_standard_order(rules, self.departments)
        self.gap_limits = gap_limits(self.rules, self.departments)
        refuse_conflicts(self.gap_limits, self.distance, self.allowed)
        if placement is not None:
            placement = aligned_matrix(placement, "placement", self.departments, self.sites.names)
        self.placement = placement if placement is not None and placement.any() else None
        self.ratings = None if ratings is None else each_pair_once(ratings, self.departments)
        self.objective = checked_objective(objective, self.ratings)
        # Instances stored without this mark count sites above one another as neighbours.
        self._by_storey = self.ratings is not None and self.sites.storeys_change_neighbours
        self._cost = QuadraticSum(self.flow, self.distance, self.placement)
        self._remoteness = None if self.ratings is None else QuadraticSum(-self.ratings, self.sites.adjacency)
        self.minimised = self._cost if objective == "cost" or self._remoteness is None else self._remoteness
        if warn:
            warn_if_triangular(self.distance)
            self.warn_of_lost_precision()

    def _all_rules(self, given: dict[str, tuple[Any, Any]]) -> Array | None:
        """Each option's rules, under its two names, as one matrix."""
        mask, allowed = None, given["allow"][1]
        if isinstance(allowed, np.ndarray) and allowed.shape == (len(self.flow), len(self.sites)):
            mask, given["allow"] = allowed.astype(bool), (given["allow"][0], None)
        fix, allow, forbid = (
            [rule for rules in both for rule in site_rules(option, rules, self.departments, self.sites)]
            for option, both in given.items()
        )
        return allowed_sites(self.departments, self.sites.names, fix, allow, forbid, within=mask)

    def warn_of_lost_precision(self) -> None:
        """Log a warning if one huge number leaves the search unable to tell the ordinary ones apart."""
        if self.objective == "cost" and not self._cost.exact:
            for what, matrix in (
                ("flow", self.flow),
                ("distance", self.distance),
                ("placement", self.placement),
            ):
                if matrix is not None:
                    warn_of_big_m(matrix, what)

    @property
    def distance(self) -> Array:
        """The distance from each site to each other, as a read-only array."""
        return self.sites.distance

    @property
    def size(self) -> int:
        """The number of sites."""
        return len(self.sites)

    @property
    def rule_names(self) -> set[str]:
        """The kinds of rule that a method must keep in order to solve it."""
        return super().rule_names | set(() if self.allowed is None else PLACE_RULES)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.departments)} departments, {len(self.sites)} sites>"

    def positions(self, layout: Any) -> Array:
        """The zero-based site of each department, checked, from such a list or from a mapping of names."""
        if isinstance(layout, Mapping):
            site_of = {self.departments.find(d): self.sites.names.find(s) for d, s in layout.items()}
            missing = [name for i, name in enumerate(self.departments) if i not in site_of]
            if missing:
                raise InputError(f"the layout has no site for {listing(missing)}")
            layout = [site_of[i] for i in range(len(self.departments))]
        try:
            sites = np.asarray(layout)
        except ValueError:  # lists of unequal length
            sites = np.empty(0)
        if sites.shape != (len(self.departments),) or sites.dtype.kind not in "iu":
            raise InputError(f"a layout needs one whole site number for each of {len(self.flow)} departments")
        listed = sites.tolist()
        if min(listed) < 0 or max(listed) >= len(self.sites):
            raise InputError(f"a layout's site numbers must run from 0 to {len(self.sites) - 1}")
        if len(set(listed)) < len(listed):
            shared = int(np.bincount(listed).argmax())
            names = listing(self.departments[i] for i in np.flatnonzero(sites == shared))
            raise InputError(f"the layout puts {names} on the same site, {self.sites.names[shared]}")
        return sites.astype(np.intp)

    def sites_of(self, layout: Any) -> Array:
        """The zero-based site of each department, from a result's `layout` or its `permutation`."""
        if hasattr(layout, "iloc") and layout.ndim == 1:  # a pandas series
            layout = (
                rows_in_order(layout, self.departments) if layout.dtype.kind in "iu" else layout.to_dict()
            )
        sites = self.positions(layout)
        return sites if isinstance(layout, Mapping) else self.in_file_order(sites)

    def named(self, layout: Any) -> dict[str, str]:
        """A mapping of each department's name to its site's, from zero-based sites."""
        sites = map(self.sites.names.__getitem__, self.positions(layout).tolist())
        return dict(zip(self.departments, sites, strict=True))

    def in_file_order(self, layout: Array) -> Array:
        """Turn each department's site into a `permutation`, or back. They differ if `distance_first`."""
        return np.argsort(layout) if self.distance_first else layout

    def require_rules_kept(self, layout: Array) -> None:
        """Raise an `InputError` if these zero-based sites break a rule."""
        if self.allowed is not None:
            misplaced = np.flatnonzero(~self.allowed[np.arange(len(layout)), layout])
            if len(misplaced):
                department, site = self.departments[misplaced[0]], self.sites.names[layout[misplaced[0]]]
                raise InputError(f"the layout breaks a rule: {department} may not be on {site}")
        for rule in self.rules:
            if fault := rule.fault(SiteArrangement(self.departments, layout, self.distance, self._tolerance)):
                raise InputError(f"the layout breaks a rule: {fault}")

    @cached_property
    def _tolerance(self) -> float:
        return tolerance_of(self.distance)

    def cost(self, layout: Any) -> Number:
        """Flow times distance, plus any placement costs, of a result's `layout` or `permutation`."""
        return self.cost_at(self.sites_of(layout))

    def closeness(self, layout: Any) -> Number | None:
        """The sum of the ratings of adjacent pairs, or None without ratings."""
        return self.closeness_at(self.sites_of(layout))

    def cost_at(self, sites: Array) -> Number:
        """The cost of an array of each department's zero-based site, which is not checked."""
        return self._cost(sites)

    def closeness_at(self, sites: Array) -> Number | None:
        """The closeness of an array of each department's zero-based site, which is not checked."""
        return None if self._remoteness is None else 0 - self._remoteness(sites)

    def measure(self, layout: Any) -> tuple[Number, Number | None]:
        """The cost and the closeness of a list of each department's site, or of a mapping of names."""
        sites = self.positions(layout)
        return self.cost_at(sites), self.closeness_at(sites)

    def distances(self, layout: Any) -> Array:
        """The distance from each department to each other, from their sites or a mapping of names."""
        sites = self.positions(layout)
        return self.distance[np.ix_(sites, sites)]

    def neighbours(self, layout: Any) -> Array:
        """Whether each two departments are on adjacent sites."""
        sites = self.positions(layout)
        return self.sites.adjacency[np.ix_(sites, sites)] > 0

    def moved(self, layout: Any, today: Any) -> Array:
        """Whether each department is on another site than today."""
        return self.positions(layout) != self.positions(today)

    def check(self, layout: Any) -> CheckedLayout:
        """Score a list of each department's site, or a mapping of names, if it keeps every rule."""
        sites = self.positions(layout)
        self.require_rules_kept(sites)
        return self.scored(sites.tolist(), self.cost_at(sites), self.closeness_at(sites))

    def stored_form(self) -> StoredForm:
        """The names and arrays that the database holds it as."""
        arrays = {
            "flow": self.flow,
            "distance": self.distance,
            "coordinates": self.sites.coordinates,
            "shape": None if self.sites.shape is None else np.array(self.sites.shape),
            "allowed": self.allowed,
            "placement": self.placement,
            "ratings": self.ratings,
            "rules": rules_as_array(self.rules),
            "by_storey": np.ones(1, np.int64) if self._by_storey else None,
        }
        present = {name: array for name, array in arrays.items() if array is not None}
        return StoredForm(
            self.name, self.objective, self.departments, self.sites.names, self.distance_first, present
        )

    @classmethod
    def from_stored(cls, form: StoredForm) -> Self:
        """The instance that `stored_form` was taken from, with the same fingerprint."""
        arrays = form.arrays
        shape = tuple(arrays["shape"].tolist()) if "shape" in arrays else None
        across = "ratings" in arrays and "by_storey" not in arrays
        return cls(
            arrays["flow"],
            Sites(
                arrays["distance"], form.site_names, arrays.get("coordinates"), shape, across_storeys=across
            ),
            name=form.name,
            departments=form.departments,
            allowed=arrays.get("allowed"),
            rules=rules_from_array(arrays.get("rules")),
            placement=arrays.get("placement"),
            ratings=arrays.get("ratings"),
            objective=form.objective,
            distance_first=form.distance_first,
            warn=False,
        )

    @staticmethod
    def public_fields(
        departments: Sequence[str], site_names: Sequence[str], distance_first: bool, stored: list[int]
    ) -> dict[str, Any]:
        """A stored list of sites as the `layout` and `permutation` that results and JSON show."""
        layout = dict(zip(departments, map(site_names.__getitem__, stored), strict=True))
        permutation = sorted(range(len(stored)), key=stored.__getitem__) if distance_first else stored
        fields: dict[str, Any] = {"layout": layout, "permutation": permutation}
        if all(re.match(r"\d{1,4}!", name) for name in site_names):  # as sites on storeys are named
            fields["storeys"] = {name: int(site.partition("!")[0]) for name, site in layout.items()}
        return fields

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that it holds but its name. Instances with one fingerprint share their layouts."""
        labels = [self.departments, self.sites.names, self.sites.shape, self.objective, self.distance_first]
        labels += ["neighbours by storey"] * self._by_storey
        matrices = (
            self.flow,
            self.distance,
            self.sites.coordinates,
            self.allowed,
            self.placement,
            self.ratings,
        )
        # Rules count only where there are some, so that instances stored without them keep their hash.
        return digest(json.dumps(labels), *matrices, *[rules_as_array(self.rules)] * bool(self.rules))

    @cached_property
    def symmetries(self) -> list[Array]:
        """The flips and turns of the sites that change no distance, identity first."""
        if self.sites.coordinates is None:
            return [np.arange(len(self.sites))]
        images = mirror_images(self.sites.coordinates)
        return [image for image in images if (self.distance[image][:, image] == self.distance).all()]
