"""Plants whose departments have unequal areas, as the commands, Python and the pages handle them."""

from swapyard_solver.areas.alternatives import different_layouts
from swapyard_solver.areas.instance import AreaInstance

from ..kinds import FloorView, Kind
from .claiming import claims
from .reading import read_areas
from .writing import WRITERS, as_text


def _floor_view(instance: AreaInstance) -> FloorView:
    from .picture import AreasView

    return AreasView(instance)


KIND = Kind(
    claims=claims,
    read=read_areas,
    layout_of=lambda instance, fields: [fields["rectangles"][name] for name in instance.departments],
    measure=AreaInstance.measure,
    if_today_is_invalid="it is only compared with, and the search looks for a valid one",
    as_text=as_text,
    writers=WRITERS,
    floor_view=_floor_view,
    different_layouts=different_layouts,
)
