"""Writing a layout out, in forms that read back at the same cost."""

import csv
import io
import os
import secrets
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.errors import InputError, SwapyardError
from swapyard_solver.plant.matrices import Array

from .plant.document import as_document
from .tables.sheet import guarded

_COSTLIEST = 100


def drawn(instance: Instance, layout: Array) -> list[list[str]] | None:
    """The layout as rows of cells, with . for a spare site and # for none. None off a grid."""
    sites = instance.sites
    if sites.shape is None or sites.coordinates is None:
        return None
    cells = [["#"] * sites.shape[1] for _ in range(sites.shape[0])]
    occupants = dict(zip(layout.tolist(), instance.departments, strict=True))
    for site, (x, y) in enumerate(sites.coordinates.tolist()):
        cells[y][x] = occupants.get(site, ".")
    return cells


def _sln(instance: Instance, layout: Array) -> bytes:
    permutation = " ".join(map(str, (instance.in_file_order(layout) + 1).tolist()))
    return f"{len(layout)} {instance.cost_at(layout)}\n{permutation}\n".encode()


def _csv(instance: Instance, layout: Array) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(
        [("department", "site"), *(map(guarded, pair) for pair in instance.named(layout).items())]
    )
    return text.getvalue().encode(
        "utf-8" if text.getvalue().isascii() else "utf-8-sig"
    )  # the mark is for Excel


def _json(instance: Instance, layout: Array) -> bytes:
    return as_document(instance, layout).encode()


def _costliest_flows(instance: Instance, layout: Array) -> list[list[Any]]:
    distance = instance.distance[np.ix_(layout, layout)]
    cost = instance.flow * distance
    order = np.argsort(-cost, axis=None, kind="stable")[:_COSTLIEST]
    return [
        [
            instance.departments[i],
            instance.departments[j],
            *(m[i, j].item() for m in (instance.flow, distance, cost)),
        ]
        for i, j in zip(*np.unravel_index(order, cost.shape), strict=True)
        if cost[i, j] > 0
    ]


def _xlsx(instance: Instance, layout: Array) -> bytes:
    import openpyxl
    from openpyxl.styles import Alignment, Font, PatternFill

    listed = [["department", "site"], *map(list, instance.named(layout).items())]
    grid = None if {".", "#"} & set(instance.departments) else drawn(instance, layout)
    summary = {
        "instance": instance.name,
        "cost": instance.cost_at(layout),
        "closeness": instance.closeness_at(layout),
    }
    sheets: dict[str, list[list[Any]]] = {
        "Layout": grid or listed,
        "Costliest flows": [["from", "to", "flow", "distance", "cost"], *_costliest_flows(instance, layout)],
        "Summary": [[key, value] for key, value in summary.items() if value is not None],
    }
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for y, row in enumerate(rows, 1):
            for x, value in enumerate(row, 1):
                # A spreadsheet keeps 15 digits of a number, and would run text that begins with =.
                cell = sheet.cell(
                    y, x, str(value) if isinstance(value, int) and abs(value) >= 10**15 else value
                )
                if isinstance(cell.value, str):
                    cell.data_type, cell.quotePrefix = "s", cell.value[:1] in "=+-@"
                sheet.column_dimensions[cell.column_letter].width = 18
                if rows is grid:
                    sheet.row_dimensions[y].height = 45
                    cell.alignment = Alignment("center", "center", wrap_text=True)
                    cell.fill = PatternFill(
                        "solid", fgColor={"#": "9AA3AD", ".": "FFFFFF"}.get(value, "DCEBF7")
                    )
                elif y == 1 and title != "Summary":
                    cell.font = Font(bold=True)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


WRITERS: dict[str, Callable[[Instance, Array], bytes]] = {
    "sln": _sln,
    "csv": _csv,
    "json": _json,
    "xlsx": _xlsx,
}


def checked_output(path: str | os.PathLike[str], kinds: tuple[str, ...]) -> str:
    """The kind of file that a path asks for, having checked what can be checked before any work is done."""
    target = Path(path)
    kind = target.suffix.lower()[1:]
    if kind not in kinds:
        raise InputError(f"{target}: the name must end in one of {', '.join(f'.{kind}' for kind in kinds)}")
    if not os.path.isdir(target.parent) or os.path.isdir(target):  # noqa: PTH112
        raise InputError(f"{target}: it must name a file in a folder that exists")
    return kind


def save(path: str | os.PathLike[str], content: bytes) -> None:
    """All or nothing: a failure leaves any earlier file as it was."""
    target = Path(path).resolve()
    draft = target.with_name(f".swapyard-{secrets.token_hex(4)}")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise SwapyardError(f"{path}: cannot write it: {error.strerror}") from None


def export_layout(instance: Instance, layout: Array, path: str | os.PathLike[str]) -> None:
    save(path, WRITERS[checked_output(path, tuple(WRITERS))](instance, layout))
