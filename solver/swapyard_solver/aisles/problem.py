"""A problem in which every department has a door on an aisle, and goods travel from door to door."""

import pickle
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, ClassVar, Self

import numpy as np

from ..errors import InputError
from ..geometry.floor import Floor, positive_length
from ..geometry.paths import Point
from ..geometry.paths_traffic import Stretch, traffic
from ..geometry.rectangles import LONGEST, NOWHERE, Array, area_of, as_region, without
from ..plant.matrices import Number
from ..problem import CheckedLayout, Layout, StoredForm
from ..rounding import without_noise
from .checking import Served, designed_among
from .refusals import refuse_the_unserved
from .requirements import AisleRequirements
from .storeys import Building, Storeys, in_own_storey, storey_at, storeys_of

MAX_AISLES = 1_000  # in one layout


class AisleProblem(AisleRequirements):
    """Machines, areas or both, with the aisles that are drawn and, given an `aisle_width`, designed ones.

    The dictionary that ends a layout also has "doors", a point or None for each department, and "aisles", a
    list of rectangles in which the drawn ones may be left out. Doors that are left out are chosen.
    """

    kind: ClassVar[str] = "aisles"

    def __init__(
        self,
        flow: Any,
        areas: Any,
        floor: Floor,
        *,
        aisle_width: float | None = None,
        needs_door: Sequence[bool] | None = None,
        **arguments: Any,
    ) -> None:
        """The other arguments are those of `MachineProblem`."""
        super().__init__(flow, areas, floor, **arguments)
        self.aisle_width = 0.0 if aisle_width is None else positive_length(aisle_width, "the aisle width")
        self.needs_door = np.ones(self.size, bool) if needs_door is None else np.array(needs_door, bool)
        self.storeys = storeys_of(self.floor)
        if arguments.get("footprints") is not None:
            refuse_the_unserved(self)

    def served(self, layout: Any) -> Served:
        """Any layout, with its aisles and doors. One page asks many times, so the latest are remembered."""
        return _remembered(self, pickle.dumps(layout))

    def _served_afresh(self, layout: Any) -> Served:
        extras = self.extras(layout)
        aisles = extras.get("aisles")
        aisles = (
            NOWHERE if aisles is None or np.shape(aisles)[:1] == (0,) else as_region(aisles, "the aisles")
        )
        designed = designed_among(self, aisles)
        if len(designed) > MAX_AISLES:
            raise InputError(f"a layout may have at most {MAX_AISLES:,} aisles")
        doors = extras.get("doors")
        if doors is not None and (
            not isinstance(doors, list | tuple | np.ndarray) or len(doors) != self.size
        ):
            raise InputError(f"a layout needs a door, or none, for each of {self.size} departments")
        points = [None] * self.size if doors is None else list(map(as_door, doors, self.departments))
        return Served(self, self.regions(layout), self.facings(layout), designed, points)

    def doors_of(self, layout: Any) -> list[Point | None]:
        """Each department's door, or None if it has no way out or needs none."""
        return self.served(layout).doors

    def designed_of(self, layout: Any) -> Array:
        return self.served(layout).designed

    def aisles_of(self, layout: Any) -> Array:
        """The drawn aisles, and then the designed ones."""
        return self.served(layout).network.aisles

    def traffic(self, layout: Any) -> list[Stretch]:
        """How much travels along each stretch of aisle, between the departments that have doors."""
        served = self.served(layout)
        with_doors = [index for index, door in enumerate(served.doors) if door is not None]
        doors = [served.doors[index] for index in with_doors]
        return traffic(served.network, doors, self.flow[np.ix_(with_doors, with_doors)])

    def with_doors(self, layout: Any) -> Layout:
        """Any layout as it is stored, with the doors that it lacks chosen where they can be."""
        served = self.served(layout)
        return self._stored(served, served.designed)

    def finished(self, layout: Any) -> Layout:
        """The same, and without the stretches of designed aisle that serve nothing."""
        served = self.served(layout)
        return self._stored(served, served.idle.removed_from(served.designed))

    def _stored(self, served: Served, designed: Array) -> Layout:
        aisles = np.vstack([self.drawn_aisles, designed])
        extras = {
            "doors": [None if door is None else list(door) for door in served.doors],
            "aisles": aisles.tolist(),
            "aisle_area": without_noise(area_of(without(aisles, []))),
            "storey_stride": self.storeys.stride,
        }
        return self.layout(served.regions, served.facings, **extras)

    def distances(self, layout: Any) -> Array:
        """The shortest way along the aisles from each door to each other."""
        return self.served(layout).distances

    def measure(self, layout: Any) -> tuple[float, Number | None]:
        """The cost and the closeness of any layout, even one in which departments have no way out."""
        return self._measured(self.served(layout), layout)

    def _measured(self, served: Served, layout: Any) -> tuple[float, Number | None]:
        closeness = None if self.ratings is None else super().measure(layout)[1]
        return self.plus_moves(without_noise((self.flow * served.distances).sum()), layout), closeness

    def cannot_stay(self, today: Any) -> list[int]:
        """Where no aisle can be added, these include the departments that have no way out."""
        shut_in = [] if self.designs_aisles else self.served(today).shut_in
        return sorted({*super().cannot_stay(today), *map(self.departments.find, shut_in)})

    def faults(self, layout: Any) -> list[str]:
        """Every way in which a layout is not valid."""
        return list(self._faults_of(self.served(layout), layout))

    def _faults_of(self, served: Served, layout: Any) -> Iterator[str]:
        yield from served.door_faults()  # first, so that a warning about today's layout names them
        yield from super().faults(layout)
        yield from served.aisle_faults()

    def check(self, layout: Any) -> CheckedLayout:
        """Score a layout, if it is valid as one of machines and areas, and its doors and aisles are too."""
        served = self.served(layout)
        if fault := next(self._faults_of(served, layout), None):
            raise InputError(f"the layout is not valid: {fault}")
        return self.scored(self._stored(served, served.designed), *self._measured(served, layout))

    def pinned(self, layout: Any, departments: Iterable[Any]) -> Self:
        """The same problem with these departments also fixed. Doors and aisles may still change."""
        pinned = super().pinned(layout, departments)
        refuse_the_unserved(pinned)
        return pinned

    def stored_form(self) -> StoredForm:
        form, storeys = super().stored_form(), self.storeys
        arrays = {"aisle_width": np.array([self.aisle_width]), "doors": self.needs_door.astype(np.int8)}
        if storeys.count > 1:
            sizes = storeys.width, storeys.depth, storeys.count, storeys.stride, storeys.height
            arrays |= {"storeys": np.array(sizes, float), "lifts": storeys.stops}
        return form._replace(arrays={**form.arrays, **arrays})

    @classmethod
    def from_stored(cls, form: StoredForm) -> Self:
        problem, arrays = super().from_stored(form), form.arrays
        problem.aisle_width, problem.needs_door = float(arrays["aisle_width"][0]), arrays["doors"] > 0
        if "storeys" in arrays:
            width, depth, count, stride, height = arrays["storeys"].tolist()
            problem.storeys = Storeys(width, depth, int(count), stride, height, arrays["lifts"])
            problem.floor = Building.unfolded(problem.floor, problem.storeys)
        return problem

    @staticmethod
    def public_fields(
        departments: Sequence[str], site_names: Sequence[str], distance_first: bool, stored: Layout
    ) -> dict[str, Any]:
        """Every place is in its own storey's coordinates."""
        fields = AisleRequirements.public_fields(departments, site_names, distance_first, stored)
        extras, regions = stored[-1], fields["rectangles"]
        stride, doors = extras["storey_stride"], zip(departments, extras["doors"], strict=True)
        fields |= {
            "rectangles": {name: [in_own_storey(box, stride) for box in regions[name]] for name in regions},
            "doors": {name: in_own_storey(door, stride) for name, door in doors if door is not None},
            "aisles": [in_own_storey(aisle, stride) for aisle in extras["aisles"]],
            "aisle_area": extras["aisle_area"],
            "storeys": {name: storey_at(regions[name][0][0], stride) + 1 for name in regions},
        }
        if stride:
            fields["aisle_storeys"] = [storey_at(aisle[0], stride) + 1 for aisle in extras["aisles"]]
        return fields


@lru_cache(6)
def _remembered(problem: AisleProblem, pickled_layout: bytes) -> Served:
    return problem._served_afresh(pickle.loads(pickled_layout))


def as_door(given: Any, department: str) -> Point | None:
    """A door as a user or a database gave it, checked."""
    if given is None:
        return None
    try:
        x, y = map(float, given)
    except (TypeError, ValueError, OverflowError):
        x = y = np.nan
    if not (abs(x) <= LONGEST and abs(y) <= LONGEST):
        raise InputError(f"the door of {department} must be [x, y]")
    return x, y
