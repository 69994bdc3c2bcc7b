"""Limits on gaps in the tree. Bounds ignore them, so they act by closing choices."""

import math
from typing import Any

from ....vectors.compiler import called, inlined


@inlined
def _is_barred(work: Any, department: int, site: int, other: int, other_site: int) -> bool:
    return (work.barred[department, other, site] >> other_site) & 1 != 0


@called
def close_barred_choices(node: Any, department: int, site: int, work: Any) -> None:
    """Close the node's choices that would break a limit with a department that has just been placed."""
    for i in range(node.size):
        if (work.gap_partners[department] >> node.departments[i]) & 1:
            for j in range(node.size):
                if _is_barred(work, department, site, node.departments[i], node.sites[j]):
                    node.bounds[i, j] = math.inf


@called
def matching_keeps_limits(node: Any, work: Any) -> bool:
    """The assignment problem's layout makes only open choices, so only free departments need comparing."""
    for i in range(node.size):
        department, site = node.departments[i], node.sites[work.matched_site[i]]
        for k in range(i if work.gap_partners[department] else 0):
            if _is_barred(work, department, site, node.departments[k], node.sites[work.matched_site[k]]):
                return False
    return True


@called
def departments_with_open_limits(node: Any, work: Any) -> int:
    """A bit for each of the node's departments that has a limit with another of them."""
    free = found = 0
    for i in range(node.size):
        free |= 1 << node.departments[i]
    for i in range(node.size):
        if work.gap_partners[node.departments[i]] & free:
            found |= 1 << i
    return found
