"""Giving a layout's rectangles their best sizes and places, while each stays on its side of every other."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..geometry.rectangles import NOWHERE, centroid, common_spans, corners
from ..plant.matrices import Array
from ..vectors.compiler import entry_point
from .gaps import gaps_between
from .instance import AreaInstance
from .kernels.interior import ROW, minimise

_X, _WIDTH = 0, 2  # of a rectangle's four variables; y and the height follow each
_SIDEWAYS = 0.05  # the price of turning a Euclidean link, as a share of the price of stretching it
_FAINT = 1e-6  # of the heaviest flow: it draws a department that has none in beside the others
_NEAR_CORNER = 0.6  # of the shorter of two sides that touch

Pair = tuple[int, int]


class Sizer:
    """Sizes the departments that are one rectangle each. The others stay as they are."""

    def __init__(self, instance: AreaInstance) -> None:
        self._instance = instance
        self._side = float(np.sqrt(instance.areas.mean()))  # lengths are solved for in this unit
        flow = instance.flow.astype(np.float64)
        flow = np.triu(flow + flow.T, 1).clip(0)
        carried = (flow + flow.T).sum(axis=1)
        flow[carried == 0, carried.argmax()] = _FAINT * flow.max()
        self._links = np.argwhere(flow)
        self._flow = flow[flow > 0] / (flow[flow > 0].mean() if flow.any() else 1)
        self._limit_price = 10 * (self._flow.sum() + 1)  # more than breaking a limit could save
        self._least = instance.least_sides
        near = [(limit.first, limit.second) for limit in instance.gap_limits if limit.most < np.inf]
        self._near = sorted({index for pair in near for index in pair})
        self._kernel = entry_point(minimise, "areas")
        self._kernel(np.zeros(0, ROW), np.zeros(0), np.zeros((0, 0)), np.zeros(0), np.ones(1, np.int32))

    def _free(self, regions: list[Array]) -> Array:
        return np.array([index for index in self._instance.movable if len(regions[index]) == 1], np.intp)

    def near_corners(self, regions: list[Array]) -> list[Pair]:
        """The pairs of rectangles that touch along only a little of a side, the least first."""
        rectangles = np.vstack([NOWHERE, *(regions[index] for index in self._free(regions))])
        across, down = common_spans(rectangles, rectangles)
        sides = np.minimum(rectangles[:, None, 2:], rectangles[:, 2:])
        share = np.where(across > down, across / sides[..., 0], down / sides[..., 1])
        touching = np.abs(np.minimum(across, down)) < 1e-5 * self._side
        pairs = np.argwhere(np.triu(touching & (share < _NEAR_CORNER), 1)).tolist()
        return sorted(((first, second) for first, second in pairs), key=share.__getitem__)

    def sized(self, regions: list[Array], stop: Array, turned: Pair | None = None) -> list[Array]:
        """The best layout with the same arrangement. If that cannot be valid, it breaks the limits least.

        A `turned` pair, from `near_corners`, ends one above the other if it was side by side, or the reverse.
        """
        resized = self._solved(regions, stop, turned)
        if self._near:
            # A rectangle may have grown towards its partner, and so be too far off once it is cut back.
            for shapes in (resized, regions):
                if not self._keeps_near(resized):
                    resized = self._solved(shapes, stop, turned if shapes is regions else None, self._near)
        return resized

    def _keeps_near(self, regions: list[Array]) -> bool:
        return all(
            gaps_between(regions[limit.first], regions[limit.second]).min() <= limit.most + 1e-7 * self._side
            for limit in self._instance.gap_limits
        )

    def _solved(
        self, regions: list[Array], stop: Array, turned: Pair | None, held: Sequence[int] = ()
    ) -> list[Array]:
        """One solution of the convex problem, in which the departments that are `held` keep their shapes."""
        instance, free = self._instance, self._free(regions)
        if not len(free):
            return regions
        rectangles = np.vstack([regions[index] for index in free])
        limits = self._limits(regions, free, corners(rectangles)) / self._side
        point = np.hstack([rectangles[:, :2] + rectangles[:, 2:] / 2, rectangles[:, 2:]]) / self._side
        rows = np.concatenate(
            [
                *self._own_rows(free, limits),
                *self._overlap_rows(point, turned),
                *self._distance_rows(regions, free, point),
                *self._shape_rows(free, point, held),
                *self._gap_rows(regions, free),
            ]
        )
        self._kernel(rows, point.reshape(-1), np.empty((point.size,) * 2), np.empty(point.size), stop)
        centres, sides = np.hsplit(point * self._side, 2)
        areas = instance.areas[free]
        # Where nothing pressed on a rectangle it may have grown, so it is cut back to its area.
        width = sides[:, 0] * np.sqrt(areas / sides.prod(axis=1))
        least = np.maximum(self._least[free], 1e-9 * self._side)
        width = width.clip(least, areas / least)
        sides = np.column_stack([width, areas / width])
        placed = dict(zip(free.tolist(), np.hstack([centres - sides / 2, sides])[:, None], strict=True))
        return [placed.get(index, region) for index, region in enumerate(regions)]

    def _limits(self, regions: list[Array], free: Array, boxes: Array) -> Array:
        """The left, top, right and bottom that keep each rectangle on the floor and off all that stays."""
        instance = self._instance
        limits = np.repeat(instance.floor.outline, len(free), axis=0)
        if instance.is_plain and len(free) == instance.size:
            return limits
        staying = [regions[index] for index in np.setdiff1d(np.arange(instance.size), free)]
        closed = corners(np.vstack([instance.floor.closed, *staying]))
        for limit, box, index in zip(limits, boxes, free.tolist(), strict=True):
            obstacles = np.vstack([closed, corners(instance.barred.get(index, NOWHERE))])
            gaps = np.hstack([box[:2] - obstacles[:, 2:], obstacles[:, :2] - box[2:]])
            # Each obstacle is shut out on the side where it is furthest off.
            nearest = np.where(gaps.argmax(axis=1)[:, None] == np.arange(4), gaps, np.inf).min(
                0, initial=np.inf
            )
            limit[:2] = np.maximum(limit[:2], box[:2] - nearest[:2])
            limit[2:] = np.minimum(limit[2:], box[2:] + nearest[2:])
        return limits

    def _at_least_zero(self, variables: Array, factors: tuple[float, ...], constant: Array | float) -> Array:
        rows = np.zeros(len(variables), ROW)
        rows["variables"], rows["factors"], rows["constant"] = variables, factors, constant
        rows["prices"] = 0, self._limit_price
        return rows

    def _own_rows(self, free: Array, limits: Array) -> list[Array]:
        """Each rectangle's area, then its least sides and its limits."""
        own = np.arange(4 * len(free)).reshape(-1, 4)
        rows = [self._at_least_zero(own, (0, 0, 0, 0), -np.log(self._instance.areas[free] / self._side**2))]
        for axis in (0, 1):
            along = own[:, [_X + axis, _WIDTH + axis] * 2]
            rows.append(self._at_least_zero(along, (0, 1, 0, 0), -self._least[free] / self._side))
            rows.append(self._at_least_zero(along, (1, -0.5, 0, 0), -limits[:, axis]))
            rows.append(self._at_least_zero(along, (-1, -0.5, 0, 0), limits[:, axis + 2]))
        return rows

    def _overlap_rows(self, point: Array, turned: Pair | None) -> list[Array]:
        """Each pair stays apart along the axis where it is furthest apart, unless a third lies between."""
        offsets = point[None, :, :2] - point[:, None, :2]
        gaps = np.abs(offsets) - (point[None, :, 2:] + point[:, None, 2:]) / 2
        axes = gaps.argmax(axis=2)
        if turned:
            axes[turned] = axes[turned[::-1]] = 1 - axes[turned]
        rows = []
        for axis in (0, 1):
            before = (axes == axis) & (offsets[..., axis] > 0)
            bits = np.packbits(before, axis=1), np.packbits(before.T, axis=1)
            between = (bits[0][:, None] & bits[1][None]).any(axis=2)
            pairs = 4 * np.argwhere(before & ~between) + axis
            rows.append(self._at_least_zero(np.hstack([pairs + _X, pairs + _WIDTH]), (-1, 1, -0.5, -0.5), 0))
        return rows

    def _shape_rows(self, free: Array, point: Array, held: Sequence[int]) -> Iterator[Array]:
        """No side of these departments may grow, so they keep their shapes."""
        for position in np.flatnonzero(np.isin(free, held)).tolist() if held else ():
            sides = point[position, _WIDTH:]
            sides = sides * np.sqrt(self._instance.areas[free[position]] / sides.prod()) / self._side
            variables = np.repeat(4 * position + _WIDTH + np.arange(2), 4).reshape(2, 4)
            yield self._at_least_zero(variables, (-1, 0, 0, 0), sides * (1 + 1e-9))

    def _gap_rows(self, regions: list[Array], free: Array) -> Iterator[Array]:
        """Each limit on a gap is shared between the axes in the gap's present direction, which is linear."""
        positions = {index: position for position, index in enumerate(free.tolist())}
        for limit in self._instance.gap_limits:
            first, second = sorted((limit.first, limit.second), key=lambda index: index not in positions)
            if first not in positions:
                continue
            mine, pieces = regions[first][0], regions[second]
            nearest = gaps_between(regions[first], pieces).argmin()
            for piece, theirs in enumerate(pieces):
                offsets = theirs[:2] + theirs[2:] / 2 - mine[:2] - mine[2:] / 2
                gaps = np.abs(offsets) - (mine[2:] + theirs[2:]) / 2
                direction = gaps.clip(0) if gaps.max() > 0 else np.eye(2)[gaps.argmax()]
                for axis, share in enumerate(direction / np.hypot(*direction)):
                    ends = positions[first], positions.get(second), theirs, axis
                    if limit.least and share:
                        yield self._gap_row(*ends, np.sign(offsets[axis]) or 1, limit.least * share, 1)
                    if limit.most < np.inf and piece == nearest:
                        yield from (self._gap_row(*ends, way, limit.most * share, -1) for way in (-1, 1))

    def _gap_row(
        self, first: int, second: int | None, theirs: Array, axis: int, way: float, length: float, sense: int
    ) -> Array:
        """The gap from one rectangle to another, going one `way` along an axis, is at least `length`.

        With a `sense` of -1 it is at most that. If `second` is None, that rectangle stays at `theirs`.
        """
        moves = second is not None
        variables = 4 * np.repeat([first, first if second is None else second], 2) + [_X, _WIDTH] * 2 + axis
        factors = sense * np.array([-way, -0.5, way * moves, -0.5 * moves])
        edge = 0.0 if moves else way * (theirs[axis] + theirs[axis + 2] / 2) - theirs[axis + 2] / 2
        return self._at_least_zero(variables[None], tuple(factors), sense * (edge - length) / self._side)

    def _distance_rows(self, regions: list[Array], free: Array, point: Array) -> list[Array]:
        """Two rows for each link: across and down or, if Euclidean, along it and sideways."""
        position = np.full(len(regions), -1)
        position[free] = np.arange(len(free))
        centres = np.zeros((len(regions), 2))
        centres[free] = point[:, :2]
        for index in np.flatnonzero(position < 0):
            centres[index] = centroid(regions[index]) / self._side
        moves = position[self._links] >= 0
        signs = np.array([1, -1]) * moves
        staying = ((np.array([1, -1]) * ~moves)[..., None] * centres[self._links]).sum(axis=1)
        along, sideways_price = np.tile([1.0, 0.0], (len(signs), 1)), 1.0
        if self._instance.metric == "euclidean":
            offsets = centres[self._links[:, 0]] - centres[self._links[:, 1]] + 1e-12
            along, sideways_price = offsets / np.sqrt((offsets**2).sum(axis=1, keepdims=True)), _SIDEWAYS
        both = []
        for direction, price in ((along, 1.0), (along[:, ::-1] * (-1, 1), sideways_price)):
            rows = np.zeros(len(signs), ROW)
            rows["variables"] = (4 * position[self._links].clip(0)[..., None] + (_X, _X + 1)).reshape(-1, 4)
            rows["factors"] = (signs[..., None] * direction[:, None]).reshape(-1, 4)
            rows["constant"], rows["prices"] = (staying * direction).sum(axis=1), price * self._flow[:, None]
            both.append(rows[moves.any(axis=1)])
        return both
