"""A run's front as it is stored, how two copies of it are merged, and how one is checked."""

import hashlib
import json
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...errors import InputError, SwapyardError
from ...method import FrontPoint, Parameters
from ...plant.matrices import Array, Number
from ...registry import method_named
from ..instance import Instance
from .goals import TwoGoals, as_score
from .thinning import cap_for, evenly_spaced

SITE_TYPE = np.dtype("<u2")


class Point(NamedTuple):
    """A layout with its values. `second` is a score, so lower is better."""

    cost: Number
    second: Number
    closeness: Number | None
    packed: bytes  # each department's site, as SITE_TYPE

    @classmethod
    def at(cls, goals: TwoGoals, sites: Array) -> "Point":
        """The point for a layout, checked and scored by code apart from the search."""
        checked = goals.instance.check(sites)
        return cls(checked.cost, goals.second_at(sites), checked.closeness, sites.astype(SITE_TYPE).tobytes())

    @property
    def sites(self) -> Array:
        return np.frombuffer(self.packed, SITE_TYPE).astype(np.intp)


@dataclass(frozen=True)
class Front:
    """Points by rising cost. Until a layout within the limit is found, it holds just the nearest one."""

    goal: str
    limit: Number | None
    points: tuple[Point, ...] = ()
    follows: str = ""  # the `digest` of the stored front that a job began from
    cheap_end_method: str = ""  # the ordinary search that works on the cheap end, and its own shared state
    cheap_end_state: bytes = b""

    def allows(self, point: Point) -> bool:
        return self.limit is None or point.second <= self.limit

    def with_points(self, points: Iterable[Point]) -> "Front":
        """This front with the best of `points` in place of its own. Their order makes no difference."""

        def rank(point: Point) -> tuple[Number, Number, bytes]:
            cost = _without_noise(point.cost) if self.allows(point) else math.inf
            return cost, _without_noise(point.second), point.packed

        kept: list[Point] = []
        lowest = math.inf
        for (cost, second, _), point in sorted((rank(point), point) for point in set(points)):
            if second < lowest and (cost < math.inf or not kept):
                kept.append(point)
                lowest = second
        if kept:
            cap = cap_for(len(kept[0].sites))
            spaced = evenly_spaced([point.cost for point in kept], [point.second for point in kept], cap)
            kept = [kept[position] for position in spaced]
        return replace(self, points=tuple(kept))

    def to_bytes(self) -> bytes:
        """A line of JSON, then the layouts, then the state of the search for the cheap end."""
        header = {
            "goal": self.goal,
            "limit": self.limit,
            "follows": self.follows,
            "cheap_end_method": self.cheap_end_method,
            "layout_bytes": len(self.points[0].packed) if self.points else 0,
            "values": [[point.cost, point.second, point.closeness] for point in self.points],
        }
        layouts = b"".join(point.packed for point in self.points)
        return json.dumps(header).encode() + b"\n" + layouts + self.cheap_end_state

    @classmethod
    def from_bytes(cls, stored: bytes) -> "Front":
        line, _, body = bytes(stored).partition(b"\n")
        try:
            header = json.loads(line)
            size = header.pop("layout_bytes")
            points = tuple(
                Point(cost, second, closeness, body[number * size : (number + 1) * size])
                for number, (cost, second, closeness) in enumerate(header.pop("values"))
            )
            if size % SITE_TYPE.itemsize or len(body) < len(points) * size:
                raise ValueError("its layouts are cut short")
            if not all(
                isinstance(point.cost, Number) and isinstance(point.second, Number) for point in points
            ):
                raise ValueError("a value is not a number")
            return cls(**header, points=points, cheap_end_state=body[len(points) * size :])
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise SwapyardError(f"the stored front cannot be read: {error}") from None


def _without_noise(value: Number) -> Number:
    """Equal sums of floats can differ in their last digits, which must not pass for a trade-off."""
    return float(f"{value:.14g}") if isinstance(value, float) else value


def digest(stored: bytes | None) -> str:
    return "" if stored is None else hashlib.sha256(stored).hexdigest()[:16]


def merge_fronts(stored: bytes | None, returned: bytes) -> bytes:
    """What to store when a job returns its front."""
    offered = Front.from_bytes(returned)
    # A job that began from what is still stored has weighed all of it. Bringing back the points that it
    # thinned out would make a seed's result depend on where the jobs happened to end.
    if stored is not None and offered.follows != digest(stored):
        standing = Front.from_bytes(stored)
        offered = _with_both_cheap_ends(standing, offered).with_points(standing.points + offered.points)
    return replace(offered, follows="").to_bytes()


def _with_both_cheap_ends(standing: Front, offered: Front) -> Front:
    if not offered.cheap_end_state:
        return standing
    if not standing.cheap_end_state or standing.cheap_end_method != offered.cheap_end_method:
        return offered
    sharing = method_named(offered.cheap_end_method).state
    assert sharing is not None  # only a method with shared state returns any
    return replace(offered, cheap_end_state=sharing.merge(standing.cheap_end_state, offered.cheap_end_state))


def public_points(stored: bytes) -> list[FrontPoint]:
    front = Front.from_bytes(stored)
    return [
        FrontPoint(p.cost, p.closeness, front.goal, as_score(front.goal, p.second), p.sites.tolist())
        for p in front.points
        if front.allows(p)
    ]


def check_front(instance: Instance, parameters: Parameters, stored: bytes) -> None:
    """Raise unless every point keeps the rules and the limit, has the values stated, and is not dominated."""
    goals, front = TwoGoals(instance, parameters), Front.from_bytes(stored)
    if (front.goal, front.limit) != (goals.name, goals.limit):
        raise SwapyardError("the front has another goal or limit than its run")
    for number, point in enumerate(front.points, 1):
        _check_point(goals, point, f"point {number} of the front")
        if not front.allows(point) and len(front.points) > 1:
            raise SwapyardError(f"point {number} of the front is beyond the run's limit")
    for number, (cheaper, dearer) in enumerate(pairwise(front.points), 1):
        if not (cheaper.cost < dearer.cost and cheaper.second > dearer.second):
            raise SwapyardError(
                f"of points {number} and {number + 1} of the front, one is dominated or out of order"
            )


def _check_point(goals: TwoGoals, point: Point, name: str) -> None:
    try:
        actual = Point.at(goals, point.sites)
    except InputError as error:
        raise SwapyardError(f"{name}: {error}") from None
    if actual.cost != point.cost:
        raise SwapyardError(f"{name} costs {actual.cost}, not {point.cost}")
    if actual.second != point.second:
        found, stated = (as_score(goals.name, p.second) for p in (actual, point))
        raise SwapyardError(f"{name} has {goals.name} {found}, not {stated}")
    if actual.closeness != point.closeness:
        raise SwapyardError(f"{name} has closeness {actual.closeness}, not {point.closeness}")
