"""An instance's limits on gaps, in the numbering of a proof's `Model`."""

import numpy as np

from ...plant.matrices import Array
from ..gaps import sites_within
from .model import Model


class Gaps:
    """`open_choices` are those that keep the limits with pinned departments, by department and site.

    `barred[i, k]` says, for each two sites, whether the free departments i and k may not take them.
    """

    def __init__(self, model: Model) -> None:
        self.open_choices = np.ones((model.size, model.size), bool)
        self.barred: dict[tuple[int, int], Array] = {}
        free = {department: index for index, department in enumerate(model.departments.tolist())}
        pinned = dict(zip(model.pinned.tolist(), model.pinned_sites.tolist(), strict=True))
        for limit in model.instance.gap_limits:
            within = sites_within(limit, model.instance.distance)
            for one, other in ((limit.first, limit.second), (limit.second, limit.first)):
                if one in free and other in free:
                    self.barred[free[one], free[other]] = ~within[np.ix_(model.sites, model.sites)]
                elif one in free:
                    self.open_choices[free[one]] &= within[pinned[other], model.sites]
                elif other in pinned:
                    self.open_choices &= within[pinned[one], pinned[other]]
