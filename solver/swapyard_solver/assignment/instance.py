"""A layout problem: departments, their flows, the sites, and the rules."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from ..errors import InputError
from ..plant.grids import mirror_images
from ..plant.matrices import Array, Number, as_matrix
from ..plant.names import Names, listing, tidy
from ..plant.rules import SiteRule, allowed_sites
from ..plant.sites import Sites
from ..problem import CheckedLayout, StoredForm
from .arithmetic import QuadraticSum

OBJECTIVES = ("cost", "closeness")
MAX_NAME_LENGTH = 200


class Instance:
    """A problem to solve. Its identity is `fingerprint`, which ignores `name`.

    `sites` is a `Sites` or a distance matrix. In `fixed`, `allowed` and `forbidden`, strings are names
    and integers are zero-based positions. `placement[i][s]` is what department i costs on site s.
    `distance_first` marks a QAPLIB file whose first matrix holds the distances.
    """

    kind: ClassVar[str] = "sites"

    def __init__(
        self,
        flow: Any,
        sites: Any,
        *,
        name: str = "instance",
        departments: Iterable[object] | None = None,
        fixed: Mapping[Any, Any] | None = None,
        allowed: SiteRule | Array | None = None,
        forbidden: SiteRule | None = None,
        placement: Any = None,
        ratings: Any = None,
        objective: str = "cost",
        distance_first: bool = False,
    ) -> None:
        self.name = tidy(name)
        if not 0 < len(self.name) <= MAX_NAME_LENGTH:
            raise InputError(f"an instance's name must have 1 to {MAX_NAME_LENGTH} characters")
        flow, departments = _unlabelled(flow, departments, "department")
        self.flow = as_matrix(flow, "flow")
        self.sites = (
            sites if isinstance(sites, Sites) else Sites.from_distances(*_unlabelled(sites, None, "site"))
        )
        self.departments = Names.of(departments, len(self.flow), "department")
        shape = (len(self.departments), len(self.sites))
        if shape[0] > shape[1]:
            raise InputError(f"too few sites: {shape[0]} departments cannot fit on {shape[1]} sites")
        if distance_first and shape[0] != shape[1]:
            raise InputError("distance_first needs as many sites as departments")
        self.distance_first = distance_first
        self.allowed = allowed_sites(self.departments, self.sites.names, fixed, allowed, forbidden)
        placement = None if placement is None else as_matrix(placement, "placement", shape)
        self.placement = placement if placement is not None and placement.any() else None
        self.ratings = None if ratings is None else self._each_pair_once(ratings)
        if objective not in OBJECTIVES:
            raise InputError(f"unknown objective {objective!r}; use {' or '.join(OBJECTIVES)}")
        self.objective = objective
        self._cost = QuadraticSum(self.flow, self.distance, self.placement)
        self._remoteness = None if self.ratings is None else QuadraticSum(-self.ratings, self.sites.adjacency)
        minimised = self._cost if objective == "cost" else self._remoteness
        if minimised is None:
            raise InputError("the closeness objective needs ratings (--ratings FILE)")
        self.minimised = minimised

    def _each_pair_once(self, ratings: Any) -> Array:
        given = as_matrix(ratings, "ratings", (len(self.flow), len(self.flow)))
        upper, lower = np.triu(given, 1), np.triu(given.T, 1)
        for i, j in np.argwhere((upper != 0) & (lower != 0) & (upper != lower))[:1]:
            pair = f"{self.departments[i]} and {self.departments[j]}"
            raise InputError(f"{pair} have two different ratings, {upper[i, j]} and {lower[i, j]}")
        return as_matrix(np.where(upper != 0, upper, lower), "ratings")

    @property
    def distance(self) -> Array:
        return self.sites.distance

    @property
    def size(self) -> int:
        return len(self.sites)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.departments)} departments, {len(self.sites)} sites>"

    def positions(self, layout: Any) -> Array:
        """The zero-based site of each department, from such a list or from a mapping of names."""
        if isinstance(layout, Mapping):
            site_of = {self.departments.find(d): self.sites.names.find(s) for d, s in layout.items()}
            missing = [name for i, name in enumerate(self.departments) if i not in site_of]
            if missing:
                raise InputError(f"the layout has no site for {listing(missing)}")
            layout = [site_of[i] for i in range(len(self.departments))]
        sites = np.asarray(layout)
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
        """As `positions`, for a user's layout, where a list is a permutation in the file's order."""
        sites = self.positions(layout)
        return sites if isinstance(layout, Mapping) else self.in_file_order(sites)

    def named(self, layout: Any) -> dict[str, str]:
        """Each department's site, by name."""
        sites = map(self.sites.names.__getitem__, self.positions(layout).tolist())
        return dict(zip(self.departments, sites, strict=True))

    def in_file_order(self, layout: Array) -> Array:
        """A layout as the permutation of the file's first matrix onto its second; and the reverse."""
        return np.argsort(layout) if self.distance_first else layout

    def require_rules_kept(self, layout: Array) -> None:
        if self.allowed is not None:
            for i in np.flatnonzero(~self.allowed[np.arange(len(layout)), layout])[:1]:
                where = self.sites.names[layout[i]]
                raise InputError(f"the layout breaks a rule: {self.departments[i]} may not be on {where}")

    def cost(self, layout: Any) -> Number:
        """Flow times distance, plus any placement costs, of a result's `layout` or `permutation`."""
        return self.cost_at(self.sites_of(layout))

    def closeness(self, layout: Any) -> Number | None:
        """The sum of the ratings of adjacent pairs, or None without ratings."""
        return self.closeness_at(self.sites_of(layout))

    def cost_at(self, sites: Array) -> Number:
        return self._cost(sites)

    def closeness_at(self, sites: Array) -> Number | None:
        return None if self._remoteness is None else 0 - self._remoteness(sites)

    def score(self, value: Number) -> Number:
        """A value of the objective as the search sees it, where lower is better; and the reverse."""
        return value if self.objective == "cost" else 0 - value

    def check(self, layout: Any) -> CheckedLayout:
        """Score a list of each department's site, or a mapping of names, if it keeps every rule."""
        sites = self.positions(layout)
        self.require_rules_kept(sites)
        cost, closeness = self.cost_at(sites), self.closeness_at(sites)
        score = cost if self.objective == "cost" or closeness is None else self.score(closeness)
        return CheckedLayout(sites.tolist(), score, cost, closeness)

    def stored_form(self) -> StoredForm:
        arrays = {
            "flow": self.flow,
            "distance": self.distance,
            "coordinates": self.sites.coordinates,
            "shape": None if self.sites.shape is None else np.array(self.sites.shape),
            "allowed": self.allowed,
            "placement": self.placement,
            "ratings": self.ratings,
        }
        present = {name: array for name, array in arrays.items() if array is not None}
        return StoredForm(
            self.name, self.objective, self.departments, self.sites.names, self.distance_first, present
        )

    @classmethod
    def from_stored(cls, form: StoredForm) -> Self:
        arrays = form.arrays
        shape = tuple(arrays["shape"].tolist()) if "shape" in arrays else None
        return cls(
            arrays["flow"],
            Sites(arrays["distance"], form.site_names, arrays.get("coordinates"), shape),
            name=form.name,
            departments=form.departments,
            allowed=arrays.get("allowed"),
            placement=arrays.get("placement"),
            ratings=arrays.get("ratings"),
            objective=form.objective,
            distance_first=form.distance_first,
        )

    @staticmethod
    def public_fields(
        departments: Sequence[str], site_names: Sequence[str], distance_first: bool, stored: list[int]
    ) -> dict[str, Any]:
        layout = dict(zip(departments, map(site_names.__getitem__, stored), strict=True))
        permutation = sorted(range(len(stored)), key=stored.__getitem__) if distance_first else stored
        return {"layout": layout, "permutation": permutation}

    @cached_property
    def fingerprint(self) -> str:
        labels = [self.departments, self.sites.names, self.sites.shape, self.objective, self.distance_first]
        matrices = (
            self.flow,
            self.distance,
            self.sites.coordinates,
            self.allowed,
            self.placement,
            self.ratings,
        )
        return digest(json.dumps(labels), *matrices)

    @cached_property
    def symmetries(self) -> list[Array]:
        """The flips and turns of the sites that change no distance, identity first."""
        if self.sites.coordinates is None:
            return [np.arange(len(self.sites))]
        images = mirror_images(self.sites.coordinates)
        return [image for image in images if (self.distance[image][:, image] == self.distance).all()]


def _unlabelled(
    matrix: Any, names: Iterable[object] | None, kind: str
) -> tuple[Any, Iterable[object] | None]:
    """A pandas frame's values with its columns in the order of its rows, and its names if it has any."""
    if not hasattr(matrix, "itertuples"):
        return matrix, names
    unnamed = list(range(len(matrix)))
    rows, columns = list(matrix.index), list(matrix.columns)
    if unnamed in (rows, columns) and set(rows) != set(columns):
        rows = columns = columns if rows == unnamed else rows
    if rows == columns == unnamed:
        return matrix.to_numpy(), names
    across = Names.of(columns, len(rows), kind)
    return matrix.to_numpy()[:, [across.find(name) for name in rows]], rows if names is None else names


def digest(label: str, *matrices: Array | None) -> str:
    """A hash that is the same on every machine. Stored fingerprints depend on it never changing."""
    hashed = hashlib.sha256(label.encode())
    for matrix in matrices:
        hashed.update(b"none" if matrix is None else f"{matrix.dtype.kind}{matrix.shape}".encode())
        if matrix is not None:
            hashed.update(np.ascontiguousarray(matrix, matrix.dtype.newbyteorder("<")).data)
    return hashed.hexdigest()
