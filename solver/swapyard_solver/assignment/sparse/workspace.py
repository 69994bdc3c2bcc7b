"""One thread's layout as the kernels hold it."""

from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...vectors.compiler import inlined
from ...vectors.intrinsics import at, put
from ...vectors.references import by_reference
from .tables import Model, Tables


@by_reference
class Workspace(NamedTuple):
    """Sites are numbered as in `Tables`."""

    site: Array
    occupant: Array
    row: Array  # of `lengths`, for each value of `Model.partner`
    weight: Array  # of each link
    surcharge: Array  # infinite on sites that nobody may move to just now
    learnt_surcharge: Array  # kept while a site is closed
    earlier_occupant: Array
    random: Array
    stop: Array

    @classmethod
    def holding(
        cls, layout: Array, tables: Tables, learnt_surcharge: Array, weight: Array, seed: int, stop: Array
    ) -> "Workspace":
        """A workspace that holds `layout`, with every site closed to moves."""
        model, site = tables.model, tables.number_of[layout]
        occupant = np.empty_like(site)
        occupant[site] = np.arange(len(site))
        return cls(
            site=site,
            occupant=occupant,
            row=np.append(site * model.stride, site * model.stride + model.reverse),
            weight=weight,
            surcharge=np.full(model.stride, np.inf, np.float32),
            learnt_surcharge=learnt_surcharge,
            earlier_occupant=np.empty_like(site),
            random=np.array([seed], np.uint64),
            stop=stop,
        )


@inlined
def point_links_at(model: Model, work: Workspace, department: int, site: int) -> None:
    put(work.row, department, site * model.stride)
    put(work.row, model.size + department, site * model.stride + model.reverse)


@inlined
def place(model: Model, work: Workspace, department: int, site: int) -> None:
    put(work.site, department, site)
    put(work.occupant, site, department)
    point_links_at(model, work, department, site)


@inlined
def site_of(model: Model, work: Workspace, partner: int) -> int:
    """Where the department stands that a value of `Model.partner` means."""
    return at(work.site, partner if partner < model.size else partner - model.size)
