"""Telling whether an input asks for unequal areas, and refusing options that then do not apply."""

import logging
import re
from pathlib import Path
from typing import Any

from swapyard_solver.errors import InputError
from swapyard_solver.geometry.floor import Floor
from swapyard_solver.plant.names import name_key
from swapyard_solver.plant.plant import Plant

from ..documents.sites import load_json
from ..files import file_name, has_sheet, is_file, table_of, whole_file
from ..inputs import Inputs
from ..tables.source import NamedBytes, Source
from ..tables.workbook import sheet_names
from .machines import has_footprints

log = logging.getLogger("swapyard.formats")

_WORKBOOKS = "xls[xm]?|ods"
_FOR_AREAS = (
    "areas",
    "floor",
    "cell",
    "max_aspect",
    "min_wall",
    "machines",
    "clearance",
    "aisle_width",
    "rows",
)
_FOR_SITES = {
    "grid": "give the floor with --floor",
    "placement": "--allow and --forbid say where a department may go",
}


def has_sizes(flows: Any, inputs: Inputs) -> bool:
    """Whether an option, a sheet called Areas or a JSON document says that departments have areas."""
    floors = inputs.sites if inputs.has_storeys else [inputs.sites]
    if _is_sized_plant(flows) or any(isinstance(floor, Floor) for floor in floors):
        return True
    if any(getattr(inputs, option) is not None for option in _FOR_AREAS):
        return True
    if has_sheet_called_areas(flows, inputs) or has_machines_sheet(flows, inputs):
        if not any(getattr(inputs, option) is not None for option in ("sites", "move_cost", *_FOR_SITES)):
            return True
        log.warning(
            "%s: not using its sheet of %s, as the options are for one site each; give --floor or --cell",
            file_name(flows),
            "areas" if has_sheet_called_areas(flows, inputs) else "machines",
        )
    return areas_document(flows, inputs) is not None


def _is_sized_plant(flows: Any) -> bool:
    return isinstance(flows, Plant) and (flows.has_sizes or isinstance(flows.floor, Floor))


def _can_be_looked_into(flows: Any, endings: str) -> bool:
    """Whether the flows are a file with one of these endings, and not a pipe, which can be read only once."""
    if not is_file(flows) or not re.search(rf"\.({endings})(#|$)", file_name(flows), re.IGNORECASE):
        return False
    try:
        return isinstance(flows, NamedBytes) or not Path(flows).is_fifo()
    except (OSError, ValueError):  # the reader will say what is wrong with the name
        return False


def has_sheet_called_areas(flows: Any, inputs: Inputs) -> bool:
    """Whether a sheet is called Areas. Other names, such as Departments, may well be about sites."""
    if isinstance(flows, NamedBytes) and flows.part:  # a form has given each sheet its role, or none
        return False
    names = sheet_names(Source(flows, inputs.hints)) if _can_be_looked_into(flows, _WORKBOOKS) else []
    return any(
        re.fullmatch(r"((floor|department|dept) )?areas?( ?\(.*\))?", name_key(name)) for name in names
    )


def has_own_sheet(flows: Any, role: str, inputs: Inputs) -> bool:
    """Whether the flows' workbook has a sheet for a role. A form gives each sheet its own role."""
    is_from_form = isinstance(flows, NamedBytes) and flows.part
    return (
        not is_from_form and _can_be_looked_into(flows, _WORKBOOKS) and has_sheet(flows, role, inputs.hints)
    )


def has_machines_sheet(flows: Any, inputs: Inputs) -> bool:
    """Whether a sheet is called Machines, and gives their footprints."""
    return has_own_sheet(flows, "machines", inputs) and has_footprints(
        table_of(whole_file(flows, inputs.hints), "machines", inputs.hints)
    )


def has_areas_sheet(flows: Any, inputs: Inputs) -> bool:
    """Whether the flows are in a workbook with a sheet whose name suggests areas."""
    return _can_be_looked_into(flows, _WORKBOOKS) and has_sheet(flows, "areas", inputs.hints)


def areas_document(flows: Any, inputs: Inputs) -> dict[str, Any] | None:
    """The content of a JSON file, if it is a whole instance of areas."""
    if not _can_be_looked_into(flows, "json"):
        return None
    source = Source(flows, inputs.hints)
    document = load_json(source) if '"areas"' in source.opening else None
    return document if isinstance(document, dict) and "areas" in document else None


def refuse_options_for_sites(inputs: Inputs) -> None:
    for option, advice in _FOR_SITES.items():
        if getattr(inputs, option) is not None:
            raise InputError(f"--{option.replace('_', '-')} does not apply to areas; {advice}")
    if inputs.floor is not None and inputs.sites is not None:
        raise InputError("give either --floor or a floor plan with --sites, not both")
