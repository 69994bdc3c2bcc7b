"""Where doors can be, choosing them for a layout that has none, and the distances between them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..geometry.paths import Network, Point
from ..geometry.rectangles import Array, centroid, corners
from .requirements import AisleRequirements

Doors = Sequence[Point | None]

_AHEAD = ((0, 1), (-1, 0), (0, -1), (1, 0))  # a step in the direction of each of FACINGS
_MOST_PLACES = 800  # that are compared at once when doors are chosen


class Wall(NamedTuple):
    """A straight piece of wall. It runs along x if `axis` is 0, and along y if it is 1."""

    axis: int
    line: float  # its other coordinate
    low: float
    high: float

    def point(self, along: float) -> Point:
        return (self.line, along) if self.axis else (along, self.line)

    def holds(self, point: Point, slack: float) -> bool:
        is_in_line = abs(point[1 - self.axis] - self.line) <= slack
        return is_in_line and self.low - slack <= point[self.axis] <= self.high + slack


def front_of(region: Array, facing: int) -> Wall:
    """A machine's front."""
    x, y, width, height = region[0].tolist()
    box, axis = (x, y, x + width, y + height), facing % 2
    return Wall(axis, box[(3, 0, 1, 2)[facing]], box[axis], box[axis + 2])


def walls_on_aisles(region: Array, aisles: Array, slack: float) -> Iterator[Wall]:
    """Each unbroken straight wall that a region shares with the aisles."""
    mine, theirs = corners(region), corners(aisles)
    for side in range(4):
        axis = 1 - side % 2
        by_line: dict[float, list[tuple[float, float]]] = defaultdict(list)
        for own, aisle in np.argwhere(np.abs(mine[:, side, None] - theirs[:, side - 2]) <= slack).tolist():
            low, high = (
                max(mine[own, axis], theirs[aisle, axis]),
                min(mine[own, axis + 2], theirs[aisle, axis + 2]),
            )
            if high > low + slack:
                line = next(
                    (line for line in by_line if abs(line - mine[own, side]) <= slack), mine[own, side]
                )
                by_line[float(line)].append((float(low), float(high)))
        for line, spans in by_line.items():
            yield from (Wall(axis, line, low, high) for low, high in merged(spans, slack))


def merged(spans: list[tuple[float, float]], slack: float) -> list[tuple[float, float]]:
    """Spans in order, with those that touch or overlap made into one."""
    found: list[tuple[float, float]] = []
    for low, high in sorted(spans):
        if found and low <= found[-1][1] + slack:
            found[-1] = found[-1][0], max(high, found[-1][1])
        else:
            found.append((low, high))
    return found


def door_walls(
    problem: AisleRequirements, regions: list[Array], facings: Sequence[int], network: Network
) -> list[list[Wall]]:
    """The walls that each department's door can be in. A machine has its front, if an aisle is before it."""
    walls: list[list[Wall]] = [[] for _ in regions]
    machines = [index for index in problem.footprints.machines if problem.needs_door[index]]
    fronts = [front_of(regions[index], facings[index]) for index in machines]
    middles = np.array([front.point((front.low + front.high) / 2) for front in fronts]).reshape(-1, 2)
    ahead = np.array([_AHEAD[facings[index]] for index in machines]).reshape(-1, 2) * 8 * problem.tolerance
    is_served = network.holds(middles) & network.holds(middles + ahead)
    for index, front, served in zip(machines, fronts, is_served, strict=True):
        walls[index] = [front] * int(served)
    for index in np.flatnonzero(problem.door_walls).tolist():
        shared = walls_on_aisles(regions[index], network.aisles, problem.tolerance)
        walls[index] = [
            wall for wall in shared if wall.high - wall.low >= problem.door_walls[index] - problem.tolerance
        ]
    return walls


def chosen_doors(
    problem: AisleRequirements, walls: list[list[Wall]], network: Network, given: Doors
) -> list[Point | None]:
    """The doors that are given, and for each other department the best that its walls offer, if any."""
    places = [
        [door] if door is not None else _plain_places(problem, index, walls[index])
        for index, door in enumerate(given)
    ]
    free = [index for index, its in enumerate(places) if len(its) > 1]
    if not free:
        return [its[0] if its else None for its in places]
    weights = problem.flow.astype(float) + problem.flow.T
    np.fill_diagonal(weights, 0)
    plain = [list(its) for its in places]
    for index in free:
        partners = [
            other for other in np.argsort(-weights[index], kind="stable") if weights[index, other] > 0
        ]
        opposite = [point for other in partners for point in plain[other]]
        more = _places_opposite(problem, index, walls[index], opposite)
        places[index] = list(dict.fromkeys(plain[index] + more))[
            : max(len(plain[index]), _MOST_PLACES // len(free))
        ]
    return [
        its[k] if its else None for its, k in zip(places, _cheapest(problem, places, network), strict=True)
    ]


def chosen_facings(
    problem: AisleRequirements, regions: list[Array], ways: list[list[int]], network: Network
) -> list[int]:
    """One of each department's `ways` to face: of those that have an aisle ahead, the best for the flows."""
    walls = [door_walls(problem, regions, [way] * problem.size, network) for way in range(4)]
    centres = np.array([centroid(region) for region in regions])
    weights = np.abs(problem.flow.astype(float) + problem.flow.T)
    options, places = [], []
    for index, its in enumerate(ways):
        doors = {way: _plain_places(problem, index, walls[way][index])[0] for way in its if walls[way][index]}
        # Turning one at a time can get stuck, so each begins by facing towards its flows.
        pulls = {way: np.abs(centres - door).sum(axis=1) @ weights[index] for way, door in doors.items()}
        options.append(sorted(doors, key=pulls.__getitem__) or its[:1])
        places.append([doors[way] for way in options[-1] if way in doors])
    return [its[k] for its, k in zip(options, _cheapest(problem, places, network), strict=True)]


def _cheapest(problem: AisleRequirements, places: list[list[Point]], network: Network) -> list[int]:
    """Which of its places each door takes. From the first, each in turn moves while that lowers the cost."""
    weights = problem.flow.astype(float) + problem.flow.T
    np.fill_diagonal(weights, 0)
    distances = network.distances([point for its in places for point in its])
    distances[np.isinf(distances)] = 1e6 * (problem.floor.width + problem.floor.depth)
    first = np.cumsum([0, *map(len, places)])
    served, taken = np.flatnonzero(np.diff(first)), first[:-1].copy()
    moved = True
    while moved:
        moved = False
        for index in np.flatnonzero(np.diff(first) > 1):
            costs = distances[first[index] : first[index + 1], taken[served]] @ weights[index, served]
            if costs.min() < costs[taken[index] - first[index]] - 1e-9 * np.abs(costs).max():
                taken[index], moved = first[index] + costs.argmin(), True
    return (taken - first[:-1]).tolist()


def _plain_places(problem: AisleRequirements, index: int, walls: list[Wall]) -> list[Point]:
    """The middle of each wall, longest first, and unless it is a machine's, a door's place at each end."""
    walls = sorted(walls, key=lambda wall: wall.low - wall.high)
    middles = [wall.point((wall.low + wall.high) / 2) for wall in walls]
    if problem.footprints.is_machine[index]:
        return middles
    ends = _places_opposite(problem, index, walls, [(-np.inf, -np.inf), (np.inf, np.inf)])
    return list(dict.fromkeys(middles + ends))


def _places_opposite(
    problem: AisleRequirements, index: int, walls: list[Wall], points: list[Point]
) -> list[Point]:
    """The place on each wall that is nearest to each point, and leaves room for the whole door."""
    half = float(problem.door_walls[index]) / 2
    return [
        wall.point(min(max(point[wall.axis], wall.low + half), wall.high - half))
        for point in points
        for wall in walls
    ]


def distances_between(
    problem: AisleRequirements, regions: list[Array], doors: Doors, network: Network
) -> Array:
    """The distance from each department to each other.

    Today's layout may lack a way. Goods then go from the middle of a department with no door straight to the
    nearest aisle, and straight from one department to another if no aisles join them.
    """
    starts = np.array(
        [centroid(region) if door is None else door for region, door in zip(regions, doors, strict=True)]
    )
    entries, boxes = starts.copy(), corners(network.aisles)
    for index in np.flatnonzero(~network.holds(starts)) if len(boxes) else ():
        nearest = starts[index].clip(boxes[:, :2], boxes[:, 2:])
        entries[index] = nearest[np.abs(nearest - starts[index]).sum(axis=1).argmin()]
    to_aisle = np.abs(entries - starts).sum(axis=1)
    distances = network.distances(entries) + to_aisle[:, None] + to_aisle
    if np.isinf(distances).any():
        storeys = problem.storeys
        places = np.array([[*storeys.own(start), storeys.of(start[0]) * storeys.height] for start in starts])
        distances = np.where(np.isinf(distances), np.abs(places[:, None] - places).sum(axis=2), distances)
    np.fill_diagonal(distances, 0)
    return distances
