"""Turning the search's rows into checked layouts, and given layouts into rows."""

import numpy as np

from ..problem import Layout
from .aisle import place_aisle
from .annealer import Annealer
from .line import line_of
from .model import Rows
from .problem import SOUTH, RowProblem

NO_LAYOUT_FOUND = (
    "no way was found to stand the rows on this floor within the rules; "
    "give a longer floor or none, loosen a rule, or search for longer"
)


class RowLayouts:
    """What both methods need for one problem, on one thread. Creating one compiles the kernels."""

    def __init__(self, problem: RowProblem) -> None:
        self.problem, self._aisle = problem, place_aisle(problem)
        self.annealer = Annealer(line_of(problem, self._aisle), problem.flow)

    def layout_of(self, rows: Rows) -> Layout:
        """On a plain floor with no rules on places, the rows begin at its west wall."""
        problem, aisle = self.problem, self._aisle
        facings, (length, depth) = np.array(aisle.facings)[rows.row], aisle.sizes.T
        left = rows.position - length / 2
        if problem.is_plain:
            left -= (left - problem.footprints.rooms[np.arange(problem.size), 1 + facings]).min()
        top = np.where(facings == SOUTH, aisle.top - depth, aisle.top + problem.aisle_width)
        places = int(9 - np.floor(np.log10(length.min())))  # which hides the sums' rounding
        regions = np.column_stack([left.round(places) + 0.0, top.round(places) + 0.0, length, depth])[:, None]
        return problem.layout(
            [problem.fixed.get(k, region) for k, region in enumerate(regions)], facings.tolist()
        )

    def rows_of(self, layout: Layout) -> Rows:
        """The nearest thing to any layout, valid or not."""
        faces_north = np.array(self.problem.facings(layout)) // 2
        row = faces_north if self.problem.rows == 2 else np.zeros_like(faces_north)
        return self.annealer.spread_out(Rows(row, self.problem.doors_of(layout)[:, 0]))
