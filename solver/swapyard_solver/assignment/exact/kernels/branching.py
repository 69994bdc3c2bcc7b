"""What to branch on. A *line* is one department's choices or one site's; every layout makes one of them."""

import math
from typing import Any

from ....vectors.compiler import called, inlined
from .gaps import departments_with_open_limits
from .state import MOST_SITES

_GROWTH = 10  # of the logarithm of a subtree's work, for a gap of one scale for each department
_MOST_GROWTH = 20  # over a whole gap
_DROWNING = 100  # a spread of this many scales
_LEAF_WEIGHT = 0.1  # of a child that is closed at once, where one that is borderline weighs 1


@inlined
def choice_on(line: int, position: int, size: int) -> tuple[int, int]:
    return (line, position) if line < size else (position, line - size)


@called
def find_orbits(node: Any, departments: Any, sites: Any) -> None:
    """Label what can be exchanged by the symmetries that move nothing already placed."""
    for index in range(node.size):
        node.department_orbits[index] = departments.twins[node.departments[index]]
        node.site_orbits[index] = sites.twins[node.sites[index]]
    for number in range(max(departments.count, sites.count)):
        keeps_departments, keeps_sites = number < departments.count, number < sites.count
        for department in range(MOST_SITES):
            site = node.site_of[department]
            if site >= 0:
                keeps_departments &= departments.images[number, department] == department
                keeps_sites &= sites.images[number, site] == site
        for index in range(node.size):
            if keeps_departments:
                label = departments.twins[departments.images[number, node.departments[index]]]
                node.department_orbits[index] = min(node.department_orbits[index], label)
            if keeps_sites:
                label = sites.twins[sites.images[number, node.sites[index]]]
                node.site_orbits[index] = min(node.site_orbits[index], label)


@inlined
def most_promising(node: Any, cutoff: float) -> tuple[int, int]:
    """The open choice on the node's line that should hold the best layouts, or (-1, -1)."""
    best, heaviest = (-1, -1), -math.inf
    for position in range(node.size):
        i, j = choice_on(node.line, position, node.size)
        if node.bounds[i, j] <= cutoff and (best[0] < 0 or node.weights[i, j] > heaviest):
            best, heaviest = (i, j), node.weights[i, j]
    return best


@inlined
def close_orbit(node: Any, placed: int, taken: int) -> None:
    """Close a choice that a child now covers, and all its images: their layouts have equals in that child."""
    for i in range(node.size):
        if node.department_orbits[i] == node.department_orbits[placed]:
            for j in range(node.size):
                if node.site_orbits[j] == node.site_orbits[taken]:
                    node.bounds[i, j] = math.inf


@inlined
def _most_dominant(matrices: Any, members: Any, size: int) -> tuple[int, float]:
    """The member that has the largest share of the squared entries among `members`, and that share."""
    dominant, largest, total = 0, 0.0, 1e-300
    for index in range(size):
        squares = 0.0
        for other in range(size):
            for term in range(2):
                squares += matrices[term, members[index], members[other]] ** 2
        total += squares
        if squares > largest:
            dominant, largest = index, squares
    return dominant, largest / total


@inlined
def _lines_to_consider(node: Any, work: Any) -> tuple[int, int]:
    """All of them, unless a few huge flows or distances drown the gap. Placing their owners removes them."""
    size = node.size
    if node.spread < _DROWNING * node.scale:
        return 0, 2 * size
    department, flow_share = _most_dominant(work.flows, node.departments, size)
    site, distance_share = _most_dominant(work.distances, node.sites, size)
    line = department if flow_share >= distance_share else size + site
    return line, line + 1


@called
def choose_line(node: Any, work: Any) -> None:
    """Take the line with the least work below it, as guessed from the gap that each child should leave."""
    size, gap = node.size, work.cutoff - node.bound
    growth = 1 / max(node.scale * size / _GROWTH, gap / _MOST_GROWTH, 1e-300)
    for i in range(size):
        for j in range(size):
            node.weights[i, j] = 0.0
            if node.bounds[i, j] <= work.cutoff:
                node.weights[i, j] = _LEAF_WEIGHT + math.exp(growth * (gap - max(0.0, node.gains[i, j])))
    node.line, node.line_weight = 0, math.inf
    # A limit tightens no bound until one of its departments is placed, so those come first.
    urgent = departments_with_open_limits(node, work) if work.has_gaps else 0
    first, end = (0, size) if urgent else _lines_to_consider(node, work)
    for line in range(first, end):
        if urgent and not (urgent >> line) & 1:
            continue
        weight, counted = 0.0, 0
        for position in range(size):
            i, j = choice_on(line, position, size)
            orbit = 1 << (node.site_orbits[j] if line < size else node.department_orbits[i])
            if node.weights[i, j] > 0 and not counted & orbit:
                weight, counted = weight + node.weights[i, j], counted | orbit
        if weight < node.line_weight:
            node.line, node.line_weight = line, weight
