"""Converts an instance for proofs: square matrices in float64, with the fixed departments taken out."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...plant.matrices import Array, Number
from ..instance import Instance
from ..twins import off_diagonal

TOLERANCE = 1e-9  # as a share of the score, for instances whose numbers are not short decimals


@dataclass(frozen=True)
class Costs:
    """A layout p costs `constant`, plus each linear[i, p[i]], plus a pair cost for each i < k.

    That is flows[t, i, k] * distances[t, p[i], p[k]] over the terms t, and is the same either way round.
    There are two terms only if both matrices are asymmetric. No flow or distance is larger than 1.
    """

    flows: Array
    distances: Array
    linear: Array
    allowed: Array
    constant: float

    @property
    def size(self) -> int:
        return len(self.linear)

    def given(self, site_of: Array) -> "Costs":
        """What remains once each department is on its site in `site_of`, where -1 leaves it free."""
        placed, taken = np.flatnonzero(site_of >= 0), site_of[site_of >= 0]
        free, vacant = free_parts(site_of)
        linear, constant = self.linear[np.ix_(free, vacant)], self.constant + self.linear[placed, taken].sum()
        for flow, distance in zip(self.flows, self.distances, strict=True):
            linear = linear + flow[np.ix_(free, placed)] @ distance[np.ix_(vacant, taken)].T
            constant += (flow[np.ix_(placed, placed)] * distance[np.ix_(taken, taken)]).sum(axis=1).sum() / 2
        flows, distances = self.flows[:, free][:, :, free], self.distances[:, vacant][:, :, vacant]
        return Costs(flows, distances, linear, self.allowed[np.ix_(free, vacant)], float(constant))

    def centred(self) -> "Costs":
        """The same cost for every layout, with flows and distances that add up to zero for each member."""
        flow_effects, distance_effects = _member_effects(self.flows), _member_effects(self.distances)
        flows = self.flows - off_diagonal(flow_effects[:, None] + flow_effects)
        distances = self.distances - off_diagonal(distance_effects[:, None] + distance_effects)
        linear = self.linear + np.outer(flow_effects, self.distances.sum(axis=(0, 2)))
        linear += np.outer(flows.sum(axis=(0, 2)), distance_effects)
        constant = self.constant
        for axis in (1, 0):  # medians, as a few prohibitive costs would swamp a mean
            middles = np.median(linear, axis=axis, keepdims=True)
            linear, constant = linear - middles, constant + float(middles.sum())
        return Costs(flows, distances, linear, self.allowed, constant)

    def pair_costs(self, department: int) -> Array:
        """By [its site, other department, other site]."""
        return np.einsum("tk,tjh->jkh", self.flows[:, department], self.distances)


def _member_effects(terms: Array) -> Array:
    """The u for which u[i] + u[k] has the same sums, off the diagonal, as the mean of the terms."""
    sums, size = terms.mean(axis=0).sum(axis=1), terms.shape[1]
    return (sums - sums.sum() / (2 * size - 2)) / (size - 2) if size > 2 else np.zeros(size)


def free_parts(site_of: Array) -> tuple[Array, Array]:
    """The departments that a partial layout has not placed, and the sites that it has not taken."""
    vacant = np.ones(len(site_of), bool)
    vacant[site_of[site_of >= 0]] = False
    return np.flatnonzero(site_of < 0), np.flatnonzero(vacant)


class Model:
    """Turns an instance into `Costs`, and their layouts and bounds back into the instance's.

    Departments with only one possible site are left out, as are sites that nobody may use.
    Each spare site adds a department with no flows.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        objective = instance.minimised
        shape = len(objective.weight), len(objective.length)
        allowed = np.ones(shape, bool) if instance.allowed is None else _narrowed(instance.allowed)
        is_pinned = allowed.sum(axis=1) == 1
        self.pinned, self.pinned_sites = np.flatnonzero(is_pinned), allowed[is_pinned].argmax(axis=1)
        self.departments = np.flatnonzero(~is_pinned)
        self.sites = np.flatnonzero(allowed[~is_pinned].any(axis=0))
        self.allowed = allowed[np.ix_(self.departments, self.sites)]
        self.size = len(self.sites)

        # Dividing by powers of two is exact, and keeps every pair cost within float32's range.
        self._flow_unit, self._distance_unit = map(_power_above, (objective.weight, objective.length))
        self._unit = self._flow_unit * self._distance_unit
        largest = np.abs(objective.weight).sum(dtype=float) * float(np.abs(objective.length).max())
        if objective.linear is not None:
            largest += np.abs(objective.linear).max(axis=1).sum(dtype=float)
        self._above_all = 2 * largest / self._unit + 1
        # The most that float64 can misstate a layout's sum by.
        self._rounding = 0.0 if objective.exact and largest < 2**50 else (shape[1] + 8) * 2.0**-50 * largest
        self._step = _common_step(instance) if objective.exact else 0

    def costs(self) -> Costs:
        objective, count = self.instance.minimised, len(self.departments)
        departments, sites = np.r_[self.departments, self.pinned], np.r_[self.sites, self.pinned_sites]
        flow = objective.weight[np.ix_(departments, departments)] / self._flow_unit
        distance = objective.length[np.ix_(sites, sites)] / self._distance_unit
        linear = np.outer(flow.diagonal(), distance.diagonal())
        if objective.linear is not None:
            linear += objective.linear[np.ix_(departments, sites)] / self._unit
        spares = [count] * (self.size - count)
        flow = np.insert(np.insert(off_diagonal(flow), spares, 0, axis=0), spares, 0, axis=1)
        linear, distance = np.insert(linear, spares, 0, axis=0), off_diagonal(distance)
        allowed = np.ones(linear.shape, bool)
        allowed[:count, : self.size] = self.allowed

        if (distance == distance.T).all():
            flows, distances = [flow + flow.T], [distance]
        elif (flow == flow.T).all():
            flows, distances = [flow], [distance + distance.T]
        else:
            flows, distances = [flow, flow.T], [distance, distance.T]
        site_of = np.arange(len(sites))
        site_of[: self.size] = -1
        return Costs(np.array(flows), np.array(distances), linear, allowed, 0.0).given(site_of)

    def layout(self, site_of: Array) -> Array:
        """Each of the instance's departments' sites, from a layout of the costs."""
        layout = np.empty(len(self.departments) + len(self.pinned), np.intp)
        layout[self.pinned] = self.pinned_sites
        layout[self.departments] = self.sites[site_of[: len(self.departments)]]
        return layout

    def tolerance(self, best: Number) -> float:
        """By how much a layout must beat `best` to count as better."""
        return 0 if self.instance.minimised.exact else TOLERANCE * abs(best) + 4 * self._rounding

    def cutoff(self, best: Number) -> float:
        """A layout that scores better than `best` costs at most this, however float64 sums it."""
        objective = self.instance.minimised
        if best == math.inf:  # no layout is known, but an infinite bound must still close a choice
            return self._above_all
        if not objective.exact:
            return (best - self.tolerance(best) + self._rounding) / self._unit - math.ulp(0.0)
        # A decimal score was rounded to a float, so take the largest total that it can stand for.
        total = Fraction(best) + (0 if objective.integral else Fraction(math.ulp(best)) / 2)
        better = (total * objective.scale // self._step - 1) * self._step
        return (better + self._rounding) / self._unit

    def safe_claim(self, bound: Number) -> Number:
        """A little less than an inexact bound, so that a processor that rounds otherwise confirms it too."""
        return bound if self.instance.minimised.exact else bound - 1e-11 * abs(bound) - self._rounding

    def cost_bound(self, score: Number) -> float:
        """The least that a layout can cost if it scores at least `score`."""
        total = float(score) * self.instance.minimised.scale
        return (total - 2.0**-50 * abs(total) - self._rounding) / self._unit

    def score_bound(self, bound: float) -> Number:
        """The least score that a layout can have if it costs at least `bound`."""
        objective, total = self.instance.minimised, bound * self._unit - self._rounding
        if not objective.exact:
            return float(total)
        whole = math.ceil(Fraction(total) / self._step) * self._step
        return whole if objective.integral else whole / objective.scale


def _narrowed(allowed: Array) -> Array:
    """The same rules, with a site that is some department's only one denied to all the others."""
    while True:
        is_pinned = allowed.sum(axis=1) == 1
        narrower = allowed & (is_pinned[:, None] | ~allowed[is_pinned].any(axis=0))
        if (narrower == allowed).all():
            return allowed
        allowed = narrower


def _power_above(matrix: Array) -> float:
    return 2.0 ** math.frexp(2 * float(np.abs(matrix).max()))[1]


def _common_step(instance: Instance) -> int:
    """A whole number that divides every layout's total."""

    def divisor(matrix: Array) -> int:
        return int(np.gcd.reduce(matrix, axis=None))

    objective = instance.minimised
    flow, distance = off_diagonal(objective.weight), off_diagonal(objective.length)
    if (distance == distance.T).all():
        flow = flow + flow.T
    elif (flow == flow.T).all():
        distance = distance + distance.T
    diagonals = divisor(objective.weight.diagonal()) * divisor(objective.length.diagonal())
    linear = 0 if objective.linear is None else divisor(objective.linear)
    return math.gcd(divisor(flow) * divisor(distance), diagonals, linear) or 1
