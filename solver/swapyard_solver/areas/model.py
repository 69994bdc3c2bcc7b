"""An instance prepared for the kernels."""

import math

import numpy as np

from ..geometry.rectangles import NOWHERE, TOLERANCE, area_of, bounding_box, centroid, corners, without
from ..plant.matrices import Array
from .instance import AreaInstance
from .kernels.state import (
    COLUMN,
    GAP_FAULT,
    GAP_LIMIT,
    LANES,
    LINK,
    MOST_LINES,
    NEEDS,
    PLOT,
    RATED_PAIR,
    ROW,
    TOTALS,
    WINDOW,
    Model,
    Workspace,
)
from .widths import pillars

_MOST_PARTNERS = 10
_GAPS_PER_ROOM = 2
_MOST_SPACERS = 4  # further gaps in a room, for keeping departments apart
_MOST_PIECES = 400  # of one department
_TIGHT = 5e-4  # of the floor: less spare area than this is left to sizing
_GUIDE = 0.15  # of a rating, for each department's side that a pair is apart


class PreparedInstance:
    """The kernels' model, and what is needed to make trees for it and to read layouts back.

    Without `whole_width`, min widths hold only for bounding boxes. With `on_cells`, cuts follow the lines
    between the floor's cells.
    """

    def __init__(self, instance: AreaInstance, whole_width: bool = True, on_cells: bool = False) -> None:
        self.instance = instance
        self.order = np.array([*instance.movable, *instance.fixed], np.intp)  # of departments, in the kernels
        movable = self.order[: len(instance.movable)]
        areas = instance.areas[movable]
        self.side = math.sqrt(areas.mean())  # of a typical department
        self.rooms = [
            room for room in instance.parts_open_to(None) if area_of(room) >= areas.min() * (1 - TOLERANCE)
        ]
        self.spare = 1 - areas.sum() / sum(map(area_of, self.rooms))
        loose = self.spare > (_TIGHT if instance.is_plain else 2e-7) or len(self.rooms) > 1
        spacers = min(_MOST_SPACERS, sum(limit.least > 0 for limit in instance.gap_limits))
        leaves = len(movable) + ((_GAPS_PER_ROOM + spacers) * len(self.rooms) if loose else 0)
        self.flow, rated = self._links()
        # What one misplaced department costs, roughly. Temperatures are multiples of it.
        self.unit = float(np.mean(np.linalg.norm(self.flow[: len(movable)], axis=1) * np.sqrt(areas))) or 1.0
        self.unit /= _GUIDE if len(rated) else 1
        zones, tiles, tile_start = self._tiles(movable)
        needs = self._needs(movable, zones, len(rated) > 0)
        whole_width = whole_width and bool(needs["min_width"].any())
        boxes = _with_equal_edges(np.vstack([tiles, self._pillars(needs) if whole_width else NOWHERE]))
        padded = np.pad(self.flow, ((0, 0), (0, -instance.size % LANES))).astype(np.float32)
        self.model = Model(
            len(movable),
            leaves,
            2 * leaves - len(self.rooms),
            needs,
            padded,
            np.triu(padded),
            *_heaviest_links(self.flow[: len(movable)]),
            rated,
            instance.least_wall,
            boxes[: len(tiles)],
            tile_start,
            pillars=boxes[len(tiles) :],
            gap_limits=self._gap_limits(needs),
            grid=(instance.floor.cell or 0.0) if on_cells else 0.0,
            whole_width=whole_width,
            only_rectangles=instance.only_rectangles,
            by_edges=bool(len(rated) or instance.gap_limits),
            euclidean=instance.metric == "euclidean",
            plain=instance.is_plain,
            loose=bool(loose),
            unit=self.unit,
        )

    def _links(self) -> tuple[Array, Array]:
        """The symmetric flow that the search shortens, and the pairs whose walls it rates."""
        instance, in_order = self.instance, np.ix_(self.order, self.order)
        by_walls = instance.objective == "closeness" and instance.ratings is not None
        links = np.array(instance.ratings if by_walls else instance.flow, np.float64)
        links = (links + links.T)[in_order]
        np.fill_diagonal(links, 0)
        self.scale = float(np.abs(links).max()) or 1.0  # of scores, over the kernels' own
        links /= self.scale
        if not by_walls:
            return links, np.zeros(0, RATED_PAIR)
        pairs = [(first, second, links[first, second]) for first, second in np.argwhere(np.triu(links))]
        return links.clip(0) * _GUIDE / self.side, np.array(pairs, RATED_PAIR)

    def _needs(self, movable: Array, zones: list[int], by_walls: bool) -> Array:
        needs, instance = np.zeros(len(movable), NEEDS), self.instance
        needs["area"], needs["zone"] = instance.areas[movable], zones
        needs["min_width"], needs["max_aspect"] = instance.min_width[movable], instance.max_aspect[movable]
        needs["width"] = np.maximum(needs["min_width"], np.sqrt(needs["area"] / needs["max_aspect"]))
        carried = np.abs(self.flow[: len(movable)]).sum(axis=1) / (_GUIDE if by_walls else 1)
        needs["weight"] = carried + (0.3 * carried.mean() or 1 / self.side)
        return needs

    def _pillars(self, needs: Array) -> Array:
        """A list of pillars for each min width, end to end. It notes in `needs` which is whose."""
        widths, which = np.unique(needs["min_width"], return_inverse=True)
        lists = [pillars(self.instance.floor, width) for width in widths.tolist()]
        ends = np.cumsum([0, *map(len, lists)])
        needs["first_pillar"], needs["end_pillar"] = ends[which], ends[which + 1]
        return corners(np.vstack(lists))

    def _gap_limits(self, needs: Array) -> Array:
        """The limits on pairs with a movable member, eased by a little of what the check overlooks."""
        numbers, ease = np.argsort(self.order), 0.5 * float(self.instance.slack.max())
        limits = []
        for limit in self.instance.gap_limits:
            pair = numbers[[limit.first, limit.second]]
            if len(weights := needs["weight"][pair[pair < len(needs)]]):
                limits.append((*pair, limit.least - ease, limit.most + ease, weights.mean()))
        return np.array(limits, GAP_LIMIT)

    def _tiles(self, movable: Array) -> tuple[list[int], Array, Array]:
        """Each department's zone, the tiles of every zone in every room, and where each such list begins."""
        barred = [self.instance.barred.get(index, NOWHERE) for index in movable]
        distinct = {region.tobytes(): region for region in [NOWHERE, *barred]}
        lists = [without(room, [region]) for region in distinct.values() for room in self.rooms]
        ends = np.cumsum([0, *map(len, lists)])
        rooms = len(self.rooms)
        starts = np.array([ends[zone * rooms : (zone + 1) * rooms + 1] for zone in range(len(distinct))])
        zones = [list(distinct).index(region.tobytes()) for region in barred]
        return zones, corners(np.vstack(lists)), starts.astype(np.uint32)

    def new_workspace(self) -> Workspace:
        model, size = self.model, self.instance.size
        nodes = model.first_room + len(self.rooms)
        plots = np.zeros(nodes, PLOT)
        for plot, room in zip(plots[model.first_room :], self.rooms, strict=True):
            box = bounding_box(room)
            plot["low"], plot["high"], plot["area"] = box[:2], box[:2] + box[2:], area_of(room)
        most_tiles = int(np.diff(model.tile_start).max())
        if model.whole_width and not model.plain:  # dropping narrow parts may cut the rest into more pieces
            most_tiles = 2 * most_tiles + 4
        most_pieces = max([min(most_tiles, _MOST_PIECES), *map(len, self.instance.fixed.values())])
        pieces, counts = np.zeros((size, most_pieces, 4)), np.zeros(size, np.uint16)
        centres = np.zeros((2, model.flow.shape[1]), np.float32)
        for department, region in enumerate(self.instance.fixed.values(), model.movable):
            pieces[department, : len(region)], counts[department] = corners(region), len(region)
            centres[:, department] = centroid(region)
        return Workspace(
            links=np.zeros(nodes, LINK),
            plots=plots,
            saved=plots.copy(),
            best_links=np.zeros(nodes, LINK),
            best_areas=np.zeros(model.leaves),
            penalties=np.ones(model.movable + len(model.gap_limits)),
            gap_faults=np.zeros(len(model.gap_limits), GAP_FAULT),
            totals=np.zeros(1, TOTALS),
            x=centres[0],
            y=centres[1],
            pieces=pieces,
            piece_count=counts,
            saved_pieces=pieces.copy(),
            saved_piece_count=counts.copy(),
            cuts=np.zeros(nodes + 1, np.uint16),
            departments=np.zeros(nodes + 1, np.uint16),
            gaps=np.zeros(nodes + 1, np.uint16),
            stamps=np.zeros(nodes, np.int64),
            rows=np.zeros(size + 1, ROW),
            members=np.zeros(2 * size, np.uint16),
            pulls=np.zeros((len(model.partners), 2)),
            clipped=np.zeros((most_tiles + 1, 4)),
            backing=np.zeros((most_tiles + 1, 2)),
            across=np.zeros(MOST_LINES),
            down=np.zeros(MOST_LINES),
            columns=np.zeros(MOST_LINES, COLUMN),
            windows=np.zeros(2 * MOST_LINES, WINDOW),
            random=np.zeros(1, np.uint64),
            stop=np.zeros(1, np.int32),
        )


def _with_equal_edges(tiles: Array) -> Array:
    """Tiles whose edges meet exactly, where adding a width to an x had left them a rounding apart."""
    edges = np.unique(tiles)
    edges = edges[np.diff(edges, prepend=-np.inf) > 1e-12 * edges[-1]]
    return edges[np.searchsorted(edges, tiles, "right") - 1]


def _heaviest_links(flow: Array) -> tuple[Array, Array, Array]:
    """Where each department's list of partners begins, the partners, and the flow with each."""
    ranked = np.argsort(-flow, axis=1, kind="stable")[:, :_MOST_PARTNERS]
    amounts = np.take_along_axis(flow, ranked, axis=1)
    linked = amounts > 0
    starts = np.cumsum([0, *linked.sum(axis=1)])
    # One more at the end lets a kernel read the first partner of a department that has none.
    return starts.astype(np.uint32), np.append(ranked[linked], 0).astype(np.uint16), amounts[linked]
