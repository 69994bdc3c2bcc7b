"""A first layout from a drawing of the flows, which suits plants whose flows form a sheet or a block."""

import math
from itertools import combinations, combinations_with_replacement

import numpy as np

from ...plant.matrices import Array
from .annealer import Annealer
from .geometry import map_of

_ANGLES = 16
_TURNS_IN_SPACE = 48
_TURNS_TO_TRY = {2: 8, 3: 3}  # by the number of axes
_ADJUSTMENTS = (0.16, 0.08, 0.04, 0.02)  # radians
_VIEWS = 12
_MOST_FITS = 8
_MILD = 0.12  # a heat that mends small faults and melts nothing


def embedded(annealer: Annealer, seconds: float) -> Array:
    """Draw the flows as a map, by counting hops, and turn and bend that until it covers the floor."""
    network, rng = annealer.network, annealer.rng
    graph, floor = network.graph, network.floor
    drawn = graph.hops_from(int(rng.choice(graph.owner))) >= 0  # most likely the largest connected part
    members = rng.permutation(np.flatnonzero(drawn))
    points = map_of(len(members), lambda member: graph.hops_from(int(members[member]))[members])
    drawing = np.zeros((network.size, points.shape[1]))
    drawing[members] = (points / (points.std(axis=0) + 1e-12))[:, _independent_first(points)]
    floor_axes = _independent_first(floor.points)

    def bent(layout: Array, terms: Array) -> Array:
        known = terms[drawn]
        return terms @ np.linalg.lstsq(known.T @ known, known.T @ floor.points[layout[drawn]])[0]

    trials = []
    for axes, count in _TURNS_TO_TRY.items():
        ground = floor.points[:, floor_axes[:axes]]
        spread, terms = ground.std(axis=0) + 1e-12, _terms(drawing, axes)
        turns = _likeliest_turns(drawing[drawn, :axes], ground / spread, count, rng)
        spread *= (len(members) / floor.size) ** (1 / axes)
        for turn in turns:
            turned = np.zeros_like(floor.points)
            turned[:, floor_axes[:axes]] = drawing[:, :axes] @ turn * spread
            layout = floor.seat(turned, drawn)
            trials.append((network.cost(network.repaired(layout)), layout, terms))
    _, layout, terms = min(trials, key=lambda trial: trial[0])
    for _ in range(_MOST_FITS):
        earlier, layout = layout, floor.seat_closely(bent(layout, terms), drawn)
        if annealer.stop[0] or (layout == earlier).mean() > 0.98:
            break
    return annealer.anneal(network.repaired(layout), seconds / 2, _MILD)


def _terms(drawing: Array, axes: int) -> Array:
    """What a site's point is fitted to: a cubic in the drawing's main axes, and its other axes."""
    return np.column_stack([_powers(drawing[:, :axes], 3), drawing[:, axes:]])


def _powers(points: Array, degree: int) -> Array:
    """A column for each term of a polynomial in the points' axes."""
    factors = [np.ones(len(points)), *points.T]
    return np.column_stack([math.prod(term) for term in combinations_with_replacement(factors, degree)])


def _independent_first(points: Array) -> list[int]:
    """The axes, led by three that are not just curves of each other, as a long hall's longest ones are."""
    chosen, sample = [0], points[:: len(points) // 500 + 1]
    for degree in (9, 6):
        curves = _powers(sample[:, chosen], degree)
        unexplained = np.square(sample - curves @ np.linalg.lstsq(curves, sample)[0]).sum(axis=0)
        unexplained[chosen] = -1
        chosen.append(int(unexplained.argmax()))
    return chosen + [axis for axis in range(points.shape[1]) if axis not in chosen]


def _likeliest_turns(drawing: Array, floor: Array, count: int, rng: np.random.Generator) -> list[Array]:
    """So many turns and flips of the drawing, after which it looks like the floor from every side."""
    axes = drawing.shape[1]
    views = rng.normal(size=(_VIEWS, axes))
    views /= np.linalg.norm(views, axis=1, keepdims=True)
    outline = np.sort(views @ floor.T)[:, np.linspace(0, len(floor) - 1, len(drawing)).astype(int)]
    across = drawing.T.astype(np.float32)

    def unlikeness(turn: Array) -> float:
        return float(np.square(np.sort((views @ turn.T).astype(np.float32) @ across) - outline).sum())

    def adjusted(turn: Array) -> Array:
        for angle in _ADJUSTMENTS:
            for plane in combinations(range(axes), 2):
                turn = min(
                    (turn @ _rotation(axes, plane, side * angle) for side in (-1, 0, 1)), key=unlikeness
                )
        return turn

    if axes == 2:
        turns = [_rotation(2, (0, 1), 2 * np.pi * (step + 0.5) / _ANGLES) for step in range(_ANGLES)]
    else:
        turns = list(np.linalg.qr(rng.normal(size=(_TURNS_IN_SPACE, 3, 3)))[0] * rng.choice([-1, 1], 3))
    turns += [turn[::-1] for turn in turns]
    return [adjusted(turn) for turn in sorted(turns, key=unlikeness)[:count]]


def _rotation(axes: int, plane: tuple[int, int], angle: float) -> Array:
    (one, other), rotation = plane, np.eye(axes)
    rotation[one, one] = rotation[other, other] = math.cos(angle)
    rotation[one, other], rotation[other, one] = math.sin(angle), -math.sin(angle)
    return rotation
