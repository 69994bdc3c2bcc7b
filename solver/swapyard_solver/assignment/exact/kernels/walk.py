"""Depth-first branch and bound that can pause after any step. `nodes[: depth + 1]` is all that is open."""

import math
from typing import Any

from ....vectors.compiler import inlined
from .bounding import raise_bound
from .branching import choose_line, close_orbit, find_orbits, most_promising
from .choices import bound_choices
from .gaps import close_barred_choices, matching_keeps_limits
from .nodes import make_child, pair_cost
from .state import BOUNDED, BRANCHED, MOST_SITES


@inlined
def _offer_matching(node: Any, work: Any) -> None:
    """Hand the caller the layout that the assignment problem chose, if it may be better than the best."""
    cost = node.constant
    for i in range(node.size):
        j = work.matched_site[i]
        department, site, added = node.departments[i], node.sites[j], node.linear[i, j]
        for k in range(i):
            added += pair_cost(work, department, site, node.departments[k], node.sites[work.matched_site[k]])
        cost += added
    if cost <= work.cutoff and (not work.has_gaps or matching_keeps_limits(node, work)):
        work.has_layout = 1
        for department in range(MOST_SITES):
            work.layout[department] = node.site_of[department]
        for i in range(node.size):
            work.layout[node.departments[i]] = node.sites[work.matched_site[i]]


def walk(nodes: Any, works: Any, symmetries: Any, most_steps: int, most_effort: float) -> None:
    """Take steps until the tree is closed, a layout is on offer, or a limit is reached."""
    work = works[0]
    for _ in range(most_steps):
        if work.depth < 0 or work.has_layout or work.effort >= most_effort:
            return
        node, child = nodes[work.depth], nodes[work.depth + 1]
        if node.bound > work.cutoff:
            work.depth -= 1
        elif node.stage == BRANCHED:
            i, j = most_promising(node, work.cutoff)
            if i < 0:
                work.depth -= 1
            else:
                make_child(node, i, j, child, work)
                if work.has_gaps:
                    close_barred_choices(child, node.departments[i], node.sites[j], work)
                close_orbit(node, i, j)
                work.depth += 1
        elif node.stage == BOUNDED:
            find_orbits(node, symmetries[0], symmetries[1])
            choose_line(node, work)
            node.stage = BRANCHED
        else:
            bound = raise_bound(node, work)
            node.stage = BOUNDED
            if node.bound <= work.cutoff:
                _offer_matching(node, work)
                if node.size > 1:
                    bound_choices(node, work, bound)
                else:
                    node.bound = math.inf  # that was its only layout
