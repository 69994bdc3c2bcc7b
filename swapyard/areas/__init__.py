"""How layouts of unequal areas are shown and written."""

from swapyard_solver.areas.instance import AreaInstance

from ..kinds import FloorView, Writers
from .writing import FILES, as_text


def _floor_view(instance: AreaInstance) -> FloorView:
    from .picture import AreasView

    return AreasView(instance)


WRITERS = Writers(as_text, FILES, _floor_view)
