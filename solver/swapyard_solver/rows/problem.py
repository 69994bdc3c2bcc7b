"""A problem of rows: everything stands with its front on one straight aisle, which runs from west to east."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, ClassVar, Self

import numpy as np

from ..errors import InputError
from ..geometry.floor import Floor
from ..geometry.rectangles import bounding_box, corners, overlapping
from ..machines.problem import MachineProblem
from ..plant.matrices import Array, Number
from ..problem import Layout, StoredForm
from ..rounding import without_noise

SOUTH, NORTH = 0, 2  # positions in FACINGS. The row to the north of the aisle faces south.


class RowProblem(MachineProblem):
    """A door is the middle of a front. Goods travel along the aisle, and across it between the two rows.

    A layout's "doors" and "aisles" follow from its rectangles and facings, so they are worked out anew.
    """

    kind: ClassVar[str] = "rows"
    most_departments: ClassVar[int] = 1_000

    def __init__(
        self,
        flow: Any,
        areas: Any,
        floor: Floor,
        *,
        rows: int = 1,
        aisle_width: float = 0.0,
        **arguments: Any,
    ) -> None:
        self.rows, self.aisle_width = rows, aisle_width
        super().__init__(flow, areas, floor, **arguments)

    @property
    def may_face(self) -> Array:
        """For each department and facing. An area has no front of its own, so it may face any way."""
        return self.footprints.may_face | ~self.footprints.is_machine[:, None]

    def _boxes(self, regions: Iterable[Any]) -> Array:
        """Each department's left, top, right and bottom."""
        each = [np.asarray(region, float) for region in regions]
        return corners(np.array([region[0] if len(region) == 1 else bounding_box(region) for region in each]))

    def _aisle_top(self, boxes: Array, facings: Sequence[int | None]) -> float:
        """The north edge of the aisle that most fronts stand on. A facing of None may be either."""
        tops = [box[3] for box, facing in zip(boxes, facings, strict=True) if facing in (SOUTH, None)]
        tops += [
            box[1] - self.aisle_width for box, way in zip(boxes, facings, strict=True) if way in (NORTH, None)
        ]
        slack = float(self.slack.max())
        votes = Counter(round(top / slack) for top in tops)

        def support(top: float) -> tuple[int, bool]:
            near = round(top / slack)
            is_inside = -slack <= top <= self.floor.depth - self.aisle_width + slack
            return votes[near - 1] + votes[near] + votes[near + 1], is_inside

        return float(max(tops, key=support, default=0.0))

    def facings(self, layout: Any) -> list[int]:
        """An area, or a machine whose facing is not given, faces the aisle if its shape lets it."""
        regions, given = self.regions(layout), self.extras(layout).get("facing") or [None] * self.size
        known = super().facings([*regions, {"facing": [word or "south" for word in given]}])
        if None not in given:
            return known
        boxes = self._boxes(regions)
        top = self._aisle_top(boxes, [word and facing for word, facing in zip(given, known, strict=True)])
        for index in (index for index, word in enumerate(given) if word is None):
            known[index] = SOUTH if boxes[index, [1, 3]].mean() < top + self.aisle_width / 2 else NORTH
            is_turned = self.footprints.fits(index, 1, regions[index])
            known[index] += is_turned and not self.footprints.fits(index, SOUTH, regions[index])
        return known

    def _doors(self, boxes: Array, facings: Sequence[int]) -> Array:
        left, top, right, bottom = boxes.T
        x, y = (left + right) / 2, (top + bottom) / 2
        return np.column_stack(
            [np.choose(facings, (x, left, x, right)), np.choose(facings, (bottom, y, top, y))]
        )

    def doors_of(self, layout: Any) -> Array:
        """The x and y of each department's door."""
        return self._doors(self._boxes(self.regions(layout)), self.facings(layout))

    def _aisle(self, boxes: Array, facings: Sequence[int]) -> Array:
        """As one rectangle, as long as the rows are."""
        left, right = boxes[:, 0].min(), boxes[:, 2].max()
        return np.array([[left, self._aisle_top(boxes, facings), right - left, self.aisle_width]])

    def layout(self, regions: Iterable[Any], facings: Sequence[int], **more: Any) -> Layout:
        regions = list(regions)
        boxes = self._boxes(regions)
        aisles = self._aisle(boxes, facings).round(9).tolist() if self.aisle_width else []
        return super().layout(
            regions, facings, doors=self._doors(boxes, facings).round(9).tolist(), aisles=aisles
        )

    def distances(self, layout: Any) -> Array:
        """From door to door, at right angles."""
        along, across = (np.abs(axis[:, None] - axis) for axis in self.doors_of(layout).T)
        return along + across

    def measure(self, layout: Any) -> tuple[float, Number | None]:
        cost = without_noise((self.flow * self.distances(layout)).sum())
        return self.plus_moves(cost, layout), None if self.ratings is None else super().measure(layout)[1]

    def _each_fault(self, layout: Any) -> Iterator[str]:
        yield from super()._each_fault(layout)
        regions, facings, slack = self.regions(layout), self.facings(layout), float(self.slack.max())
        boxes = self._boxes(regions)
        aisle = self._aisle(boxes, facings)
        edges = {SOUTH: aisle[0, 1], NORTH: aisle[0, 1] + self.aisle_width}
        doors = self._doors(boxes, facings)
        for name, region, facing, door in zip(self.departments, regions, facings, doors, strict=True):
            if len(region) > 1:
                yield f"{name} is {len(region)} rectangles, but in a row it must be one"
            elif facing not in edges or abs(door[1] - edges[facing]) > slack:
                yield f"{name} does not stand with its front on the aisle"
        if self.rows == 1 and {SOUTH, NORTH} <= set(facings):
            yield "there are two rows, but --rows is 1"
        is_outside = edges[SOUTH] < -slack or edges[NORTH] > self.floor.depth + slack
        if is_outside or overlapping(aisle, self.floor.solid, slack).any():
            yield "the aisle runs into a wall or a column"

    def stored_form(self) -> StoredForm:
        form = super().stored_form()
        return form._replace(arrays={**form.arrays, "rows": np.array([self.rows, self.aisle_width], float)})

    @classmethod
    def from_stored(cls, form: StoredForm) -> Self:
        problem = super().from_stored(form)
        rows, problem.aisle_width = form.arrays["rows"].tolist()
        problem.rows = int(rows)
        return problem

    @staticmethod
    def public_fields(
        departments: Sequence[str], site_names: Sequence[str], distance_first: bool, stored: Layout
    ) -> dict[str, Any]:
        extras = stored[-1]
        return MachineProblem.public_fields(departments, site_names, distance_first, stored) | {
            "doors": dict(zip(departments, extras["doors"], strict=True)),
            "aisles": extras["aisles"],
            "aisle_area": round(sum(width * depth for _, _, width, depth in extras["aisles"]), 9),
            "storeys": dict.fromkeys(departments, 1),
        }


def checked_rows(rows: Any) -> int:
    if isinstance(rows, bool) or rows not in (1, 2):
        raise InputError(f"--rows must be 1 or 2, the sides of one aisle, not {rows!r}")
    return int(rows)
