"""What the kernels need to know of a problem, whichever aisles it is given."""

import numpy as np
from scipy import ndimage

from ...geometry.floor import Cell, Floor
from ...geometry.rectangles import NOWHERE, corners, from_corners, overlapping
from ...plant.matrices import Array
from ..kernels.state import NEEDS, OBSTACLE, PAIR, PARTNER
from ..problem import AisleProblem
from ..skeletons.ground import Doorstep, Ground
from .sketch import FACING_OF_SIDE

_SLIMMEST = 12.0  # the aspect that an area with no limit is still held to
_LARGEST_COLUMN = 0.55  # of an area's least side: anything larger is not cut out of it
_GUIDANCE = 0.04  # of a rating, for each typical side between two doors, which draws rated pairs together
_STRAYS_PULL = 1e-4  # of the mean flow, which keeps those with no flow from spreading over the spare floor
_UNTIDINESS = {"cost": 0.08, "closeness": 0.015}  # what a step in a wall counts as, in the problem's unit


def obstacles_of(boxes: Array, bars_rooms: bool = True) -> Array:
    obstacles = np.zeros(len(boxes), OBSTACLE)
    obstacles["low"], obstacles["high"], obstacles["bars_rooms"] = boxes[:, :2], boxes[:, 2:], bars_rooms
    obstacles["size"] = obstacles["run"] = np.inf
    return obstacles


def boxes_of(bodies: Array) -> Array:
    return np.hstack([bodies["low"], bodies["high"]])


def wall_of(box: Array, side: int) -> Array:
    """One side of a box, as a box with no thickness."""
    wall, axis = box.copy(), side // 2
    wall[axis::2] = box[axis + 2 * (side % 2)]
    return wall


def _blob_sizes(cells: Array, rows: Array, columns: Array) -> Array:
    """The longer side, in cells, of the group of chosen cells that each of those is in."""
    labels, _ = ndimage.label(cells, np.ones((3, 3)))
    sizes = [max(span.stop - span.start for span in spans) for spans in ndimage.find_objects(labels)]
    return np.array([0, *sizes])[labels[rows, columns]]


def _building(floor: Floor) -> Array:
    """The floor's columns and walls, and all that is outside it."""
    x, y, far = floor.width, floor.depth, 2 * (floor.width + floor.depth)
    beyond = np.array([[-far, -far, 0, far], [x, -far, far, far], [-far, -far, far, 0], [-far, y, far, far]])
    if floor.cells is None or floor.cell is None:
        return obstacles_of(beyond)
    is_blocked, is_outside = floor.cells == Cell.BLOCKED, floor.cells == Cell.OUTSIDE
    blocked = obstacles_of(corners(floor.region(is_blocked)))
    columns, rows = np.round(blocked["low"] / floor.cell).astype(int).T
    blocked["size"] = _blob_sizes(is_blocked, rows, columns) * floor.cell
    blocked["run"] = _blob_sizes(is_blocked | is_outside, rows, columns) * floor.cell
    return np.concatenate([blocked, obstacles_of(np.vstack([corners(floor.region(is_outside)), beyond]))])


def _in_ranges(groups: list[Array]) -> tuple[Array, Array]:
    """Each department's rectangles as one array of obstacles, and the range of it that each has."""
    ends = np.cumsum([0, *map(len, groups)])
    return obstacles_of(corners(np.vstack(groups))), np.column_stack([ends[:-1], ends[1:]])


def _draw_in_strays(flow: Array, needs_door: Array) -> None:
    """Give each department that has a door but no flow a slight one, with the busiest."""
    np.fill_diagonal(flow, 0)
    totals = np.abs(flow).sum(axis=1)
    busiest, pull = np.where(needs_door, totals, -1).argmax(), _STRAYS_PULL * (totals.mean() or 1.0)
    strays = needs_door & (totals == 0)
    flow[strays, busiest] = flow[busiest, strays] = pull


class Needs:
    """A problem's departments, pairs and building as arrays."""

    def __init__(self, problem: AisleProblem) -> None:
        self.problem, size, footprints = problem, problem.size, problem.footprints
        self.movable = np.array(problem.movable, np.int64)
        self.slack = float(problem.slack.min()) / 8
        self.length = float(np.mean(np.sqrt(problem.areas) + footprints.clearance))
        self.building = _building(problem.floor)
        self.each = np.zeros(size, NEEDS)
        self._set_sizes()
        self._set_pairs()
        has_areas = not footprints.is_machine[self.movable].all()
        self.untidiness = _UNTIDINESS[problem.objective] * self.unit * has_areas
        self.barred, self.each["barred"] = _in_ranges([problem.barred.get(k, NOWHERE) for k in range(size)])
        self.pieces, self.each["pieces"] = _in_ranges([problem.fixed.get(k, NOWHERE) for k in range(size)])
        self.owners = np.repeat(np.arange(size), np.diff(self.each["pieces"]).ravel())  # of the pieces
        self.pieces["clearance"], self.pieces["bars_clearance"] = footprints.clearance[self.owners], 1
        self._keep_fixed_rooms_free()
        self.widest_halo = float(max(footprints.clearance.max(), footprints.rooms.max()))
        links = problem.storeys.links
        self.lifts = np.array([link[:2] for link in links], float).reshape(-1, 2, 2)
        self.rises = np.array([link[2] for link in links], float)
        self.ground = self._ground()

    def _set_sizes(self) -> None:
        problem, footprints, each = self.problem, self.problem.footprints, self.each
        is_machine, (width, depth) = footprints.is_machine, footprints.sizes.T
        each["is_machine"], each["needs_door"], each["width"] = is_machine, problem.needs_door, width
        each["may_face"] = footprints.may_face[:, FACING_OF_SIDE] | ~is_machine[:, None]
        for side, facing in enumerate(FACING_OF_SIDE):
            each["rooms"][:, side] = np.roll(footprints.rooms, facing, axis=1)[:, FACING_OF_SIDE]
        each["area"], each["door_wall"] = problem.areas, problem.door_walls
        if problem.designs_aisles:  # a designed aisle does not stop short in the middle of a machine's front
            ours = self.movable[is_machine[self.movable]]
            each["door_wall"][ours] = width[ours].clip(max=problem.aisle_width)
        each["max_aspect"], each["min_width"] = problem.max_aspect, problem.min_width
        slimmest = np.minimum(np.sqrt(problem.areas / _SLIMMEST), problem.areas / self._longest_wanted())
        least = np.maximum(problem.least_sides, slimmest)
        each["least_depth"] = np.where(is_machine, depth, least)
        deepest = np.maximum(least, problem.areas / np.maximum(least, problem.door_walls))
        each["most_depth"] = np.where(is_machine, depth, deepest)
        each["largest_column"] = np.where(is_machine, 0.0, _LARGEST_COLUMN * least)

    def _longest_wanted(self) -> Array:
        """The length that each area needs for its door, or to fit on a narrow floor."""
        problem = self.problem
        across = max(min(problem.storeys.width, problem.storeys.depth) - problem.aisle_width, self.slack)
        return np.maximum(problem.door_walls, 2 * problem.areas / across)

    def _set_pairs(self) -> None:
        problem, size = self.problem, self.problem.size
        table = np.zeros((size, size), PAIR)
        table["flow"], table["most_gap"] = problem.flow.astype(float) + problem.flow.T, np.inf
        if problem.objective == "closeness" and problem.ratings is not None:
            table["rating"] = problem.ratings + problem.ratings.T
            wishes = table["rating"].clip(0) * np.outer(problem.needs_door, problem.needs_door)
            # Flows then only break ties.
            flows = table["flow"] * (0.2 * max(wishes.sum(), 1) / (np.abs(table["flow"]).sum() or 1))
            table["flow"] = (wishes + flows) * _GUIDANCE / self.length
        if problem.designs_aisles or len(problem.drawn_networks) == 1:
            _draw_in_strays(table["flow"], problem.needs_door)
        table["by_edges"] = table["rating"] != 0
        for first, second, least, most, _ in problem.gap_limits:
            for pair in (table[first, second], table[second, first]):
                pair["by_edges"], pair["least_gap"], pair["most_gap"] = 1, least, most
        counts = ((table["flow"] != 0) | (table["by_edges"] > 0)) & ~np.eye(size, dtype=bool)
        self.pairs, numbers = table[np.triu(counts)], np.zeros((size, size), np.int64)
        numbers[np.triu(counts)] = np.arange(len(self.pairs))
        weights = (np.abs(table["flow"]) * self.length + np.abs(table["rating"])) * counts
        mine, theirs = counts.nonzero()
        order = np.lexsort((-weights[counts], mine))
        self.partners = np.zeros(len(order), PARTNER)
        self.partners["other"], self.partners["pair"] = theirs[order], (numbers + numbers.T)[counts][order]
        ends = np.searchsorted(mine, np.arange(size + 1))
        self.each["partners"] = np.column_stack([ends[:-1], ends[1:]])
        # Roughly what one misplaced department costs.
        totals = weights.sum(axis=1)
        self.unit = float(totals[totals >= 0.01 * totals.mean()].mean()) or 1.0

    def _keep_fixed_rooms_free(self) -> None:
        """A fixed machine may face only the ways in which its rooms are free of what cannot move."""
        problem, footprints = self.problem, self.problem.footprints
        taken = from_corners(boxes_of(np.concatenate([self.building, self.pieces])))
        for index in problem.fixed.keys() & set(footprints.machines):
            for side in np.flatnonzero(self.each["may_face"][index]):
                strips = footprints.room_strips(index, FACING_OF_SIDE[side], problem.fixed[index]).values()
                if overlapping(np.vstack([NOWHERE, *strips]), taken, problem.slack[index]).any():
                    self.each["may_face"][index, side] = False

    def _doorstep(self, index: int) -> Doorstep:
        problem, each = self.problem, self.each[index]
        boxes = corners(problem.fixed[index])
        walls = np.array(
            [wall_of(box, int(side)) for box in boxes for side in np.flatnonzero(each["may_face"])]
        )
        if not each["is_machine"]:
            # A doorway may span several of its rectangles, so none of their walls need be as long.
            longest = float((walls[:, 2:] - walls[:, :2]).max())
            return Doorstep(walls, min(float(each["door_wall"]), longest))
        walls, length = walls.reshape(-1, 4), min(float(each["width"]), problem.aisle_width) / 2
        middles, reach = (walls[:, :2] + walls[:, 2:]) / 2, (walls[:, 2:] > walls[:, :2]) * length / 2
        return Doorstep(np.hstack([middles - reach, middles + reach]), length)

    def _ground(self) -> Ground:
        problem, footprints = self.problem, self.problem.footprints
        each = self.each[self.movable] if len(self.movable) else self.each
        clearance = float(np.median(footprints.clearance))
        behind = np.maximum(each["rooms"][:, 3, 2], clearance / 2)
        square = np.where(each["is_machine"], np.inf, np.sqrt(each["area"]))
        depths = [np.minimum(each["most_depth"], times * square) + behind for times in (1.1, 1.7)]
        return Ground(
            size=(problem.floor.width, problem.floor.depth),
            storeys=corners(problem.storeys.outlines),
            solid=boxes_of(np.concatenate([self.building[:-4], self.pieces])),
            drawn=corners(problem.drawn_network.lanes),
            lifts=self.lifts,
            doorsteps=[self._doorstep(index) for index in problem.fixed if problem.needs_door[index]],
            width=problem.aisle_width,
            depths=np.sort(np.concatenate(depths)),
            frontage=float((each["area"] / depths[1] + clearance).sum()) / problem.storeys.count,
            clearance=clearance,
            slack=self.slack,
        )
