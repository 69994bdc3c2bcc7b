"""Moving by hand where there are aisles. These stay where they are, and doors follow what has moved."""

from typing import Any

import numpy as np

from ..machines.by_hand import MachinesByHand
from ..problem import Layout


class AislesByHand(MachinesByHand):
    def __init__(self, problem: Any, layout: Layout) -> None:
        super().__init__(problem, layout)
        self._extras = problem.extras(layout)
        self._at_first = list(zip(self.regions, self.facings, strict=True))

    def layout(self) -> Layout:
        """Designed aisle that now serves nothing is left out, once every department has a way out."""
        problem, doors = self.problem, list(self._extras.get("doors") or [None] * len(self.regions))
        for index, (region, facing) in enumerate(self._at_first):
            if facing != self.facings[index] or not np.array_equal(region, self.regions[index]):
                doors[index] = None
        layout = problem.layout(self.regions, self.facings, aisles=self._extras.get("aisles"), doors=doors)
        if problem.designs_aisles and not problem.served(layout).shut_in:
            return problem.finished(layout)
        return problem.with_doors(layout)
