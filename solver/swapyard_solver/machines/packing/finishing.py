"""From annealed bodies to a tidy layout that has passed the check."""

import math

import numpy as np

from ...errors import InputError
from ...plant.matrices import Array
from ...problem import CheckedLayout, Layout
from .bodies import Bodies, Poses
from .settling import Settler


class Finisher:
    def __init__(self, bodies: Bodies) -> None:
        self._bodies, self._problem, self._settler = bodies, bodies.problem, Settler(bodies)
        self._last_failure: Layout | None = None

    def finished(self, poses: Poses) -> CheckedLayout | None:
        """The layout that these poses settle to, if it is valid."""
        if self._bodies.columns and (layout := self._settled(self._with_round_widths(poses))):
            return layout
        return self._settled(poses)

    def _settled(self, poses: Poses) -> CheckedLayout | None:
        return self.checked(self._layout(self._settler.settled(poses)))

    def _with_round_widths(self, poses: Poses) -> Poses:
        """The same poses, but that area departments have round widths where their limits allow."""
        free, step = self._bodies.free, self._bodies.grid / 2
        half_x = np.rint(poses.half[free, 0] / step) * step
        return self._bodies.posed(poses.centre[free], half_x, poses.facing[free])

    def checked(self, layout: Layout) -> CheckedLayout | None:
        try:
            return self._problem.check(layout)
        except InputError:
            self._last_failure = layout
            return None

    def _layout(self, poses: Poses) -> Layout:
        bodies, problem = self._bodies, self._problem
        corner = poses.centre - poses.half
        if problem.is_plain:  # so that the spare floor is in one piece
            corner -= (corner - bodies.bounds(poses.facing)[0]).min(axis=0)
        # Rounding hides the last bits of sums, so that 0.1 + 0.2 is written as 0.3.
        rectangles = np.hstack([corner, 2 * poses.half]).round(10 - round(math.log10(bodies.unit))) + 0.0
        is_machine = problem.footprints.is_machine[bodies.owner]
        rectangles[is_machine, 2:] = 2 * poses.half[is_machine]
        regions = []
        for index in range(problem.size):
            if index in problem.fixed:
                regions.append(problem.fixed[index])
            elif index in bodies.columns:
                regions.append(bodies.columns[index].region(rectangles[index], self._pull(poses, index)))
            else:
                regions.append(rectangles[index][None])
        return problem.layout(regions, self._facing_open_floor(poses, rectangles)[: problem.size].tolist())

    def _pull(self, poses: Poses, index: int) -> Array:
        """Which way a body is drawn along x and y: by near rules first, then by ratings and flows."""
        bodies = self._bodies
        pulls = bodies.flow[index] * bodies.unit + bodies.ratings[index]
        pulls = pulls + (np.abs(pulls).sum() + 1) * (bodies.most_gap[index] < np.inf)
        return pulls @ np.sign(poses.centre - poses.centre[index])

    def _facing_open_floor(self, poses: Poses, rectangles: Array) -> Array:
        """Facings, in which a machine that could as well be turned about looks towards open floor."""
        bodies, facing = self._bodies, poses.facing.copy()
        about = (facing + 2) % 4
        is_even = (bodies.rooms_when(facing) == bodies.rooms_when(about)).all(axis=1)
        solid = np.vstack([rectangles[bodies.is_solid], self._problem.floor.solid])
        low, high = solid[:, :2], solid[:, :2] + solid[:, 2:]
        for index in np.flatnonzero(is_even & bodies.may_face[np.arange(bodies.count), about]).tolist():
            axis, centre, half = (
                1 - facing[index] % 2,
                rectangles[index, :2] + poses.half[index],
                poses.half[index],
            )
            in_line = (low[:, 1 - axis] < centre[1 - axis] + half[1 - axis] / 2) & (
                high[:, 1 - axis] > centre[1 - axis] - half[1 - axis] / 2
            )
            ahead = low[in_line & (low[:, axis] > centre[axis]), axis].min(initial=bodies.extent[axis])
            behind = high[in_line & (high[:, axis] < centre[axis]), axis].max(initial=0)
            looks_ahead = ahead - centre[axis] >= centre[axis] - behind - bodies.grid / 10
            facing[index] = (1, 3, 2, 0)[2 * axis + looks_ahead]  # west, east, north, south
        return facing

    def shortfall(self) -> str | None:
        """Why no layout was found, from the latest that failed its check."""
        if self._last_failure is None:
            return None
        problem, footprints = self._problem, self._problem.footprints
        faults = problem.faults(self._last_failure)
        grown = (footprints.sizes + footprints.clearance[:, None]).prod(axis=1)
        taken = np.where(footprints.is_machine, grown, problem.areas).sum() / problem.floor.area
        more = f", and {len(faults) - 3} more" * (len(faults) > 3)
        rules = ", fewer rules" * bool(problem.rule_names)
        return (
            f"no valid layout was found; with clearances, the departments take {taken:.0%} of the floor. "
            f"In the last attempt: {'; '.join(faults[:3])}{more}. "
            f"Try a longer search{rules}, a larger floor, or less clearance and room"
        )
