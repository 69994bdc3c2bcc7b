"""The smaller problem of placing whole groups of departments on whole groups of sites.

Single swaps cannot move a tightly linked group, since every step on the way costs more. In the coarse
problem that move is one swap.
"""

import numpy as np

from ...plant.matrices import Array
from ...plant.sites import Sites
from ..instance import Instance
from ..model import PreparedInstance
from .groups import Groups

_LEVELS = 1000  # that flows and distances are rounded to, which keeps the coarse search in 32 bits


def coarse_instance(prepared: PreparedInstance, groups: Groups) -> Instance:
    """Flows between groups are summed, and distances between them are averaged."""
    numbers = prepared.numbers
    departments, sites = (np.eye(labels.max() + 1)[labels] for labels in groups)  # [member, group]
    department_counts, site_counts = departments.sum(axis=0), sites.sum(axis=0)
    flow = departments.T @ numbers.flow @ departments
    distance = sites.T @ numbers.distance @ sites / np.outer(site_counts, site_counts)
    linear = departments.T @ numbers.linear @ sites / site_counts
    flow_scale, distance_scale = (_LEVELS / (np.abs(matrix).max() or 1) for matrix in (flow, distance))
    flow, distance = np.rint(flow * flow_scale), np.rint(distance * distance_scale)
    linear = np.rint(linear * flow_scale * distance_scale)

    # A group that does not fit is charged for, not forbidden, so the coarse problem always has a layout.
    has_no_site = prepared.model.allowed @ sites == 0  # [department, group of sites]
    misfits = (departments.T @ has_no_site > 0) | (department_counts[:, None] != site_counts)
    largest_saving = np.abs(flow + flow.T).sum(axis=1).max() * np.ptp(distance) + np.ptp(linear)
    return Instance(flow, Sites(distance), placement=linear + misfits * largest_saving, warn=False)


def expanded(coarse_layout: Array, groups: Groups) -> Array:
    """Each department's site. A group that is too large for its place spills into the next."""
    layout = np.empty(len(groups.of_site), np.int32)
    departments_by_place = np.argsort(coarse_layout[groups.of_department], kind="stable")
    layout[departments_by_place] = np.argsort(groups.of_site, kind="stable")
    return layout
