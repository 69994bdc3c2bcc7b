"""Writing a layout of sites out: as text, and in files that read back at the same cost."""

import textwrap
from collections.abc import Callable
from typing import Any

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.problem import Layout

from .documents import sites_document
from .kinds import Writers
from .saving import add_sheet, as_csv
from .scene.sites import SitesDrawer
from .text import columns
from .workbooks import as_workbook

_FILLS = {"#": "9AA3AD", ".": "FFFFFF"}


def drawn(instance: Instance, layout: Layout) -> list[list[str]] | None:
    """The layout as rows of cells, with . for a spare site and # for none. None off a grid."""
    sites = instance.sites
    if sites.shape is None or sites.coordinates is None:
        return None
    cells = [["#"] * sites.shape[1] for _ in range(sites.shape[0])]
    occupants = dict(zip(layout, instance.departments, strict=True))
    for site, (x, y) in enumerate(sites.coordinates.tolist()):
        cells[y][x] = occupants.get(site, ".")
    return cells


def as_text(instance: Instance, layout: Layout) -> str:
    """The layout as a grid of names or, off a grid, as department=site."""
    if cells := drawn(instance, layout):
        return columns(cells)
    named = instance.named(layout)
    if all(name.isdecimal() for name in named):
        pairs = " ".join(f"{name}={site}" for name, site in named.items())
        return "department=site\n" + textwrap.fill(pairs, 100, break_on_hyphens=False)
    return columns(_listed(instance, layout))


def _listed(instance: Instance, layout: Layout) -> list[tuple[str, str]]:
    return [("department", "site"), *instance.named(layout).items()]


def _sln(instance: Instance, layout: Layout) -> bytes:
    sites = instance.positions(layout)
    permutation = " ".join(map(str, (instance.in_file_order(sites) + 1).tolist()))
    return f"{len(sites)} {instance.cost_at(sites)}\n{permutation}\n".encode()


def _add_sheets(instance: Instance, layout: Layout, book: Any) -> None:
    grid = None if _FILLS.keys() & set(instance.departments) else drawn(instance, layout)
    sheet = add_sheet(book, "Layout", grid or _listed(instance, layout), headed=grid is None)
    if grid:
        _paint(sheet)


def _paint(sheet: Any) -> None:
    from openpyxl.styles import Alignment, PatternFill

    for row in sheet.iter_rows():
        for cell in row:
            sheet.row_dimensions[cell.row].height = 45
            cell.alignment = Alignment("center", "center", wrap_text=True)
            cell.fill = PatternFill("solid", fgColor=_FILLS.get(cell.value, "DCEBF7"))


FILES: dict[str, Callable[[Instance, Layout], bytes]] = {
    "sln": _sln,
    "csv": lambda instance, layout: as_csv(_listed(instance, layout)),
    "json": lambda instance, layout: sites_document(instance, instance.positions(layout)).encode(),
    "xlsx": as_workbook,
}

WRITERS = Writers(as_text, FILES, SitesDrawer, _add_sheets)
