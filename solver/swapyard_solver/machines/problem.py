"""A problem of machines, and perhaps departments of unequal area, with distances between centres."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np

from ..areas.instance import AreaInstance
from ..errors import InputError
from ..geometry.floor import Floor
from ..plant.departments import FACINGS
from ..plant.matrices import Array, Number
from ..plant.names import Names
from ..problem import CheckedLayout, Layout, StoredForm
from . import refusals
from .checking import Placed
from .footprints import Footprints, facing_named


class MachineProblem(AreaInstance):
    """To the checks for areas, a machine is a department with its footprint's area and no limit on shape.

    A layout is a layout of areas followed by one more entry, a dictionary. Its "facing" lists the way that
    each machine's front looks, and None for the other departments.
    """

    kind: ClassVar[str] = "machines"
    most_departments: ClassVar[int] = 500
    footprints: Footprints

    def __init__(
        self, flow: Any, areas: Any, floor: Floor, *, footprints: Footprints | None = None, **arguments: Any
    ) -> None:
        """The arguments are those of `AreaInstance`. `footprints` is left out only by `from_stored`."""
        if footprints is not None:
            names = Names.of(arguments.get("departments"), len(areas), "department")
            refusals.require_each_fits(names, footprints, floor)
            refusals.require_floor_for_all(names, footprints, np.asarray(areas), floor)
        super().__init__(flow, areas, floor, **arguments)
        if footprints is not None:
            self.footprints = footprints.restricted(
                {k: self._facings_on(footprints, k) for k in footprints.machines if k in self.fixed}
            )
            refusals.require_room_beside_the_fixed(self, self.footprints)

    def _facings_on(self, footprints: Footprints, index: int) -> list[int]:
        """The ways that a fixed machine can face on its place."""
        allowed = np.flatnonzero(footprints.may_face[index]).tolist()
        if facings := [facing for facing in allowed if footprints.fits(index, facing, self.fixed[index])]:
            return facings
        size = "{:g} x {:g}".format(*footprints.extent(index, allowed[0]))
        raise InputError(f"{self.departments[index]} cannot be fixed there: its footprint is {size}")

    def extras(self, layout: Any) -> Mapping[str, Any]:
        """The dictionary at the end of a layout, which is empty if the layout has only rectangles."""
        is_whole = isinstance(layout, list | tuple) and len(layout) == self.size + 1
        return layout[-1] if is_whole and isinstance(layout[-1], Mapping) else {}

    def regions(self, layout: Any) -> list[Array]:
        """Each department's rectangles, valid or not."""
        return super().regions(layout[:-1] if self.extras(layout) else layout)

    def facings(self, layout: Any) -> list[int]:
        """Each department's position in FACINGS. A machine whose facing is not given takes one that suits."""
        given = self.extras(layout).get("facing") or [None] * self.size
        facings = [
            0 if word is None else facing_named(word, name)
            for name, word in zip(self.departments, given, strict=True)
        ]
        if unknown := [index for index in self.footprints.machines if given[index] is None]:
            regions = self.regions(layout)
            placed = Placed(self, self.footprints, regions, facings)
            for index in unknown:
                facings[index] = min(
                    range(4), key=lambda facing: self._misfit(placed, regions, index, facing)
                )
        return facings

    def _misfit(self, placed: Placed, regions: list[Array], index: int, facing: int) -> tuple[int, ...]:
        footprints, (width, height) = self.footprints, regions[index][0, 2:]
        along_x, along_y = footprints.extent(index, facing)
        return (
            (width - height) * (along_x - along_y) < 0 and not footprints.fits(index, facing, regions[index]),
            not footprints.may_face[index, facing],
            sum(1 for _ in placed.room_faults_of(index, facing)),
        )

    def layout(self, regions: Iterable[Any], facings: Sequence[int], **more: Any) -> Layout:
        """A layout from each department's rectangles and its position in FACINGS."""
        is_machine = self.footprints.is_machine
        facing = [FACINGS[facing] if is_machine[index] else None for index, facing in enumerate(facings)]
        return [*(np.asarray(region, float).tolist() for region in regions), {"facing": facing, **more}]

    def placed(self, layout: Any) -> Placed:
        return Placed(self, self.footprints, self.regions(layout), self.facings(layout))

    def rooms(self, layout: Any) -> list[list[Array]]:
        """For each department, the strips of floor that are kept free beside it."""
        each = enumerate(zip(self.facings(layout), self.regions(layout), strict=True))
        return [list(self.footprints.room_strips(k, facing, region).values()) for k, (facing, region) in each]

    def measure(self, layout: Any) -> tuple[float, Number | None]:
        """The cost and the closeness of any layout, even one that breaks rules."""
        cost = super().measure(layout)[0]
        if self.ratings is None:
            return cost, None
        return cost, sum(self.ratings[self.neighbours(layout)].tolist())

    def neighbours(self, layout: Any) -> Array:
        """Machines are adjacent across no more than the gap that they need."""
        return self.placed(layout).neighbours()

    def moved(self, layout: Any, today: Any) -> Array:
        """A machine has also moved if it has turned."""
        return super().moved(layout, today) | np.not_equal(self.facings(layout), self.facings(today))

    def faults(self, layout: Any) -> list[str]:
        """Every way in which a layout is not valid."""
        return list(self._each_fault(layout))

    def _each_fault(self, layout: Any) -> Iterator[str]:
        placed = self.placed(layout)
        yield from placed.footprint_faults()
        yield from super().faults(layout)
        yield from placed.clearance_faults()
        yield from placed.room_faults()

    def check(self, layout: Any) -> CheckedLayout:
        """Score a layout, if its footprints, clearances, rooms and areas are valid and keep the rules."""
        if fault := next(self._each_fault(layout), None):
            raise InputError(f"the layout is not valid: {fault}")
        return self.scored(self.layout(self.regions(layout), self.facings(layout)), *self.measure(layout))

    def pinned(self, layout: Any, departments: Iterable[Any]) -> Self:
        """The same problem with these departments also fixed, each where and as the layout has it."""
        pinned, facings = super().pinned(layout, departments), self.facings(layout)
        newly = pinned.fixed.keys() - self.fixed.keys()
        pinned.footprints = self.footprints.restricted({index: [facings[index]] for index in newly})
        return pinned

    def stored_form(self) -> StoredForm:
        form = super().stored_form()
        return form._replace(arrays={**form.arrays, "machines": self.footprints.as_table()})

    @classmethod
    def from_stored(cls, form: StoredForm) -> Self:
        problem = super().from_stored(form)
        problem.footprints = Footprints.from_table(form.arrays["machines"])
        return problem

    @staticmethod
    def public_fields(
        departments: Sequence[str], site_names: Sequence[str], distance_first: bool, stored: Layout
    ) -> dict[str, Any]:
        facing = zip(departments, stored[-1]["facing"], strict=True)
        return {
            "rectangles": dict(zip(departments, stored[:-1], strict=True)),
            "facing": {name: word for name, word in facing if word is not None},
        }
