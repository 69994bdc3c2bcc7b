"""Making a node from its parent, and laying out its costs for the vector loops."""

import math
from typing import Any

from ....vectors.compiler import called, inlined
from .lanes import scalars, spread, transpose_block, vectors
from .state import FAR, LANES, MOST_SITES, WARM

ROW = MOST_SITES // LANES  # vectors in a row of a square array


@inlined
def blocks_for(size: int) -> int:
    return (size + LANES - 1) >> 3


@inlined
def pair_cost(work: Any, department: int, site: int, other: int, other_site: int) -> float:
    """The cost of two choices together, by the problem's own numbering. An unused second term is zero."""
    flows = scalars(work.flows, department * MOST_SITES + other)
    distances = scalars(work.distances, site * MOST_SITES + other_site)
    return flows[0] * distances[0] + flows[MOST_SITES**2] * distances[MOST_SITES**2]


@called
def turn_site_duals(site_duals: Any, turned: Any, i: int, blocks: int) -> None:
    width = blocks * LANES
    for block in range(blocks):
        for other in range(blocks):
            transpose_block(
                vectors(site_duals, (i * blocks + block) * width + other * LANES),
                vectors(turned, (i * blocks + other) * width + block * LANES),
            )


@called
def make_child(parent: Any, placed: int, taken: int, child: Any, work: Any) -> None:
    """Put department `placed` on site `taken`. The last department and site move into their places."""
    size = child.size = parent.size - 1
    department, site = parent.departments[placed], parent.sites[taken]
    for index in range(MOST_SITES):
        child.site_of[index] = parent.site_of[index]
        child.departments[index] = parent.departments[size if index == placed else index]
        child.sites[index] = parent.sites[size if index == taken else index]
    child.site_of[department] = site
    child.constant = parent.constant + parent.linear[placed, taken]
    child.bound = max(parent.bound, parent.bounds[placed, taken])
    child.share = parent.weights[placed, taken] / parent.line_weight
    child.spread, child.stage = parent.spread, WARM

    blocks, old_blocks = blocks_for(size), blocks_for(size + 1)
    width, old_width = blocks * LANES, old_blocks * LANES
    for i in range(size):
        old_i = size if i == placed else i
        for j in range(size):
            old_j = size if j == taken else j
            added = pair_cost(work, department, site, child.departments[i], child.sites[j])
            child.linear[i, j] = parent.linear[old_i, old_j] + added
            child.bounds[i, j] = parent.bounds[old_i, old_j]
        for k in range(size):
            old_row = (old_i * (size + 1) + (size if k == placed else k)) * old_blocks
            row = (i * size + k) * blocks
            old_h = size if k == taken else k
            old_column, column = old_i * old_blocks * old_width + old_h, i * blocks * width + k
            for block in range(blocks):
                vectors(child.department_duals, row)[block] = vectors(parent.department_duals, old_row)[block]
                inherited = vectors(parent.site_duals, old_column)[block * old_width]
                vectors(child.site_duals, column)[block * width] = inherited
            if taken < size:
                last = scalars(parent.department_duals, old_row * LANES)[size]
                scalars(child.department_duals, row * LANES)[taken] = last
                last = scalars(parent.site_duals, (old_column + (size >> 3) * old_width) * LANES)[size & 7]
                scalars(child.site_duals, (column + (taken >> 3) * width) * LANES)[taken & 7] = last


@called
def lay_out(node: Any, work: Any) -> float:
    """Copy the node's costs to `work` in float32, mark its open choices, and return its costs' spread."""
    size, blocks = node.size, blocks_for(node.size)
    width = blocks * LANES
    flow_sum = flow_squares = distance_sum = distance_squares = 0.0
    for term in range(1 + work.two_terms):
        for i in range(size):
            flows = scalars(work.flows, (term * MOST_SITES + node.departments[i]) * MOST_SITES)
            distances = scalars(work.distances, term * MOST_SITES**2 + node.sites[i])
            for k in range(size):
                flow, distance = flows[node.departments[k]], distances[node.sites[k] * MOST_SITES]
                work.node_flows[term, i, k] = flow
                work.node_distances[term, ((k >> 3) * width + i) * LANES + (k & 7)] = distance
                flow_sum, flow_squares = flow_sum + flow, flow_squares + flow * flow
                distance_sum, distance_squares = distance_sum + distance, distance_squares + distance**2

    for i in range(size):
        for block in range(blocks):
            vectors(work.distinct, block * width)[i] = spread(1.0)
            vectors(work.is_open, i * ROW)[block] = spread(0.0)
            vectors(work.node_linear, i * ROW)[block] = spread(FAR)
        work.distinct[((i >> 3) * width + i) * LANES + (i & 7)] = 0.0
        least = math.inf
        for j in range(size):
            least = min(least, node.linear[i, j])
        for j in range(size):
            if node.bounds[i, j] <= work.cutoff:
                work.is_open[i, j] = 1.0
                work.node_linear[i, j] = min(node.linear[i, j] - least, math.sqrt(FAR))

    terms = 1 + work.two_terms
    entries = max(1, terms * size * (size - 1))
    mean, mean_square = flow_sum * distance_sum / entries**2, flow_squares * distance_squares / entries**2
    work.typical_cost = terms * math.sqrt(mean_square)
    return terms * math.sqrt(max(0.0, mean_square - mean * mean))
