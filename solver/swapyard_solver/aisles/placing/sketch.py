"""A layout in the form that trials begin from and end with. It need not be valid."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ...geometry.rectangles import bounding_box, corners, from_corners, overlapping, without
from ...plant.matrices import Array
from ...problem import Layout
from ..problem import AisleProblem

SIDE_OF_FACING = np.array([3, 0, 2, 1])  # the kernels' number for each of FACINGS
FACING_OF_SIDE = np.argsort(SIDE_OF_FACING)


@dataclass(frozen=True)
class Sketch:
    skeleton: Array
    boxes: Array  # round each department
    sides: Array  # that each has as its front
    doors: Array

    def as_json(self) -> dict[str, Any]:
        return {name: array.tolist() for name, array in vars(self).items()}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        arrays = {name: np.array(values) for name, values in fields.items()}
        return cls(**arrays | {"skeleton": arrays["skeleton"].reshape(-1, 4)})

    @classmethod
    def of_layout(cls, problem: AisleProblem, layout: Layout) -> Self:
        boxes = corners(np.array([bounding_box(region) for region in problem.regions(layout)]))
        doors = (boxes[:, :2] + boxes[:, 2:]) / 2
        for index, door in enumerate(problem.doors_of(layout)):
            doors[index] = doors[index] if door is None else door
        nearest = np.abs(boxes[:, [0, 2, 1, 3]] - doors[:, [0, 0, 1, 1]]).argmin(axis=1)
        sides = np.where(problem.footprints.is_machine, SIDE_OF_FACING[problem.facings(layout)], nearest)
        designed = problem.designed_of(layout)
        return cls(corners(designed[: len(designed) * problem.designs_aisles]), boxes, sides, doors)

    def layout(self, problem: AisleProblem) -> Layout:
        """With columns cut out of the areas, and with whole aisles."""
        solid, rectangles = problem.floor.solid, _rounded(from_corners(self.boxes))
        regions = [problem.fixed.get(index, rectangles[[index]]) for index in range(problem.size)]
        for index in problem.movable:
            if not problem.footprints.is_machine[index]:
                within = solid[overlapping(regions[index], solid, problem.slack[index] / 8)[0]]
                cut = without(regions[index], [within]) if len(within) else regions[index]
                cut = cut[cut[:, 2:].min(axis=1) > problem.slack[index] / 8]
                regions[index] = _rounded(cut) if len(cut) else regions[index]
        doors = [
            door if needed else None
            for door, needed in zip(_rounded(self.doors).tolist(), problem.needs_door, strict=True)
        ]
        aisles = _rounded(from_corners(self.skeleton)).tolist()
        return problem.layout(regions, FACING_OF_SIDE[self.sides].tolist(), doors=doors, aisles=aisles)


def _rounded(lengths: Array) -> Array:
    """Without the last digits, which are only rounding."""
    largest = np.abs(lengths).max(initial=0.0) or 1.0
    return lengths.round(12 - int(np.ceil(np.log10(largest)))) + 0.0
