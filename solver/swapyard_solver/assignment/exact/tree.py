"""Calls the branch-and-bound kernel to bound, split or search a subtree, or to estimate its work."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import entry_point
from .gaps import Gaps
from .job import ProofJob
from .kernels.state import BRANCHED, COLD, LANES, NODE, SYMMETRY, WORK, new_records
from .kernels.walk import walk
from .model import Costs, free_parts
from .parts import Part
from .symmetry import Symmetry

_SECONDS_PER_EFFORT = 1.3e-9  # on a typical core
_SLICE = 0.005 / _SECONDS_PER_EFFORT  # between looks at the clock and at the best score
_MOST_STEPS = 2_000  # in a slice, for nodes that take next to no effort
_MOST_WORK = 1e30


def compile_kernel() -> None:
    entry_point(walk, "float32")(new_records(NODE, 1), new_records(WORK, 1), new_records(SYMMETRY, 2), 0, 0.0)


class Tree:
    """One thread's memory for branching on `costs`."""

    def __init__(
        self, costs: Costs, gaps: Gaps, symmetries: tuple[Symmetry, Symmetry], job: ProofJob
    ) -> None:
        self._costs, self._job, self._kernel = costs, job, entry_point(walk, "float32")
        size, terms = costs.size, len(costs.flows)
        self._nodes, self._works = new_records(NODE, size + 1), new_records(WORK, 1)
        self._symmetries = new_records(SYMMETRY, 2)
        for record, (twins, images) in zip(self._symmetries, symmetries, strict=True):
            record["count"], record["twins"][:size] = len(images), twins
            record["images"][: len(images), :size] = images
        work = self._work = self._works[0]
        work["flows"][:terms, :size, :size] = costs.flows
        work["distances"][:terms, :size, :size] = costs.distances
        work["two_terms"] = terms == 2
        if terms == 2 and min(costs.flows.min(), costs.distances.min()) < 0:
            work["cancellation"] = np.abs(costs.flows).max() * np.abs(costs.distances).max()
        work["has_gaps"] = bool(gaps.barred)
        bits = np.left_shift(1, np.arange(size))
        for (department, other), barred in gaps.barred.items():
            work["gap_partners"][department] |= bits[other]
            work["barred"][department, other, :size] = barred @ bits

    @property
    def work_done(self) -> float:
        """The kernel's effort so far, in seconds on a typical core."""
        return float(self._work["effort"]) * _SECONDS_PER_EFFORT

    def duals(self, part: Part) -> tuple[Array, Array]:
        """Duals that bound the whole part, as [i, j, k] for departments and [i, j, h] for sites."""
        self._load(part)
        self._step()
        size = part.size
        width = -(-size // LANES) * LANES
        by_department = self._work["safe_department_duals"][: size * size * width].reshape(size, size, width)
        by_site = self._work["safe_turned_duals"][: size * width * width].reshape(size, -1, width, LANES)
        by_site = by_site.transpose(0, 2, 1, 3).reshape(size, width, width)
        return by_department[:, :, :size].transpose(0, 2, 1).copy(), by_site[:, :size, :size].copy()

    def split(self, part: Part) -> list[Part]:
        """The part's children that are still open."""
        self._load(part)
        if not self._branch(0):
            return []
        return [self._part_at(child, part, part.work * child["share"]) for child in self._children(0)]

    def search(self, part: Part) -> list[Part]:
        """Search depth first until the job is over. What is left is at most a part for each level."""
        self._load(part)
        began = self.work_done
        if not self._branch(0):
            return []
        while self._work["depth"] >= 0:
            self._step(_MOST_STEPS, float(self._work["effort"]) + _SLICE)
            if self._job.is_over:
                break

        left, reached = [], 1.0
        for depth, node in enumerate(self._nodes[: self._work["depth"] + 1]):
            reached *= node["share"] if depth else 1.0
            if node["bound"] <= self._job.cutoff() and (share := self._share_left(node)):
                left.append(self._part_at(node, part, reached * share))
        # The pace so far says more than the old estimate, unless hardly anything is done.
        done, spent = 1 - sum(rest.work for rest in left), self.work_done - began
        whole = spent / done if done > 0.1 else max(part.work, 10 * spent)
        return [replace(rest, work=rest.work * whole) for rest in left]

    def estimated(self, part: Part, rng: np.random.Generator, most_work: float) -> Part:
        """The part with its work estimated by Knuth's method, in which a random dive stands for the tree."""
        self._load(part)
        began, root = self.work_done, self._nodes[0]
        estimates = [0.0]
        if self._branch(0):
            estimates = [self._dive(rng)]
            # Estimating is worth a few hundredths of the work itself.
            while self.work_done - began < min(most_work, 0.01 * np.mean(estimates)) and len(estimates) < 200:
                estimates.append(self._dive(rng))
        return replace(
            part, bound=max(part.bound, float(root["bound"])), work=min(float(np.mean(estimates)), _MOST_WORK)
        )

    def _dive(self, rng: np.random.Generator) -> float:
        root_bounds = self._nodes[0]["bounds"].copy()
        estimate, stands_for, depth = 0.0, 1.0, 0
        while True:
            bounds = self._nodes[depth]["bounds"].copy()
            # Shares are only guesses, so light children are chosen more often than theirs suggest.
            chances = np.sqrt([child["share"] for child in self._children(depth)])
            if not len(chances):
                break
            chosen = rng.choice(len(chances), p=chances / chances.sum())
            stands_for *= chances.sum() / chances[chosen]
            self._nodes[depth]["bounds"] = bounds
            if next(islice(self._children(depth), chosen, None), None) is None:
                break  # a better layout has closed it meanwhile
            depth, before = depth + 1, self.work_done
            is_open = self._branch(depth)
            estimate += stands_for * (self.work_done - before)
            if not is_open:
                break
        self._nodes[0]["bounds"] = root_bounds
        return estimate

    def _step(self, most_steps: int = 1, most_effort: float = math.inf) -> None:
        work = self._work
        work["cutoff"] = self._job.cutoff()
        self._kernel(self._nodes, self._works, self._symmetries, most_steps, most_effort)
        if work["has_layout"]:
            work["has_layout"] = 0
            self._job.offer_sites(work["layout"][: self._costs.size])

    def _branch(self, depth: int) -> bool:
        """Bound a node and choose its line. Returns whether it is still open."""
        self._work["depth"] = depth
        while self._work["depth"] == depth and self._nodes[depth]["stage"] != BRANCHED:
            self._step()
        return bool(self._work["depth"] == depth)

    def _children(self, depth: int) -> Iterator[Any]:
        """Make a branched node's children one by one, each in the place of the last."""
        while True:
            self._work["depth"] = depth
            self._step()
            if self._work["depth"] < depth:
                return
            yield self._nodes[depth + 1]

    def _share_left(self, node: Any) -> float:
        """How much of a node's work lies in children that have not been made yet."""
        if node["stage"] != BRANCHED:
            return 1.0
        size, line = node["size"], node["line"]
        on_line = np.s_[line, :size] if line < size else np.s_[:size, line - size]
        orbits = node["site_orbits" if line < size else "department_orbits"][:size]
        is_open = node["bounds"][on_line] <= self._job.cutoff()
        weights = dict(zip(orbits[is_open].tolist(), node["weights"][on_line][is_open].tolist(), strict=True))
        # A line whose choices were all closed before it was chosen weighs nothing.
        return min(1.0, sum(weights.values()) / node["line_weight"]) if weights else 0.0

    def _load(self, part: Part) -> None:
        node, size, rest = self._nodes[0], part.size, self._costs.given(part.site_of)
        # The kernel steers by its own bound's gap, so it is not told of a stronger one from elsewhere.
        node["size"], node["stage"], node["bound"], node["constant"] = size, COLD, -math.inf, rest.constant
        node["departments"][:size], node["sites"][:size] = free_parts(part.site_of)
        node["site_of"] = -1
        node["site_of"][: len(part.site_of)] = part.site_of
        node["linear"][:size, :size] = rest.linear
        node["bounds"][:size, :size] = np.where(part.open_choices, -math.inf, math.inf)
        self._work["depth"] = 0

    def _part_at(self, node: Any, ancestor: Part, work: float) -> Part:
        size = node["size"]
        in_order = np.ix_(np.argsort(node["departments"][:size]), np.argsort(node["sites"][:size]))
        bounds = node["bounds"][in_order]
        # Every layout makes a choice in each row and in each column.
        bound = max(ancestor.bound, node["bound"], bounds.min(axis=0).max(), bounds.min(axis=1).max())
        site_of = node["site_of"][: self._costs.size].copy()
        return Part(site_of, bounds <= self._job.cutoff(), float(bound), float(work))
