"""How layouts in which each department takes one site are shown and written."""

from swapyard_solver.assignment.instance import Instance

from ..kinds import FloorView, Writers
from .writing import FILES, as_text


def _floor_view(instance: Instance) -> FloorView:
    from .picture import FlowAgainstDistance, SitesView

    return FlowAgainstDistance(instance) if instance.sites.coordinates is None else SitesView(instance)


WRITERS = Writers(as_text, FILES, _floor_view)
