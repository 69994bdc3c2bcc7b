"""Plants in which each department takes one site, as the commands, Python and the pages handle them."""

from typing import Any

from swapyard_solver.assignment.alternatives import different_layouts
from swapyard_solver.assignment.bound import gilmore_lawler
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.plant.matrices import Number

from ..formats.inputs import Inputs
from ..formats.reading import read_inputs
from ..kinds import FloorView, Kind, Layout
from .writing import WRITERS, as_text


def _read(flows: Any, inputs: Inputs) -> tuple[Instance, Layout | None]:
    instance, today = read_inputs(flows, inputs)
    return instance, None if today is None else today.tolist()


def _measure(instance: Instance, layout: Layout) -> tuple[Number, Number | None]:
    sites = instance.positions(layout)
    return instance.cost_at(sites), instance.closeness_at(sites)


def _floor_view(instance: Instance) -> FloorView:
    from .picture import FlowAgainstDistance, SitesView

    return FlowAgainstDistance(instance) if instance.sites.coordinates is None else SitesView(instance)


KIND = Kind(
    claims=lambda flows, inputs: True,
    read=_read,
    layout_of=lambda instance, fields: instance.positions(fields["layout"]).tolist(),
    measure=_measure,
    if_today_is_invalid="the search begins from a repaired copy",
    as_text=as_text,
    writers=WRITERS,
    floor_view=_floor_view,
    different_layouts=different_layouts,
    lower_bound=gilmore_lawler,
)
