"""Telling what kind of file an input is."""

import os
from pathlib import Path
from typing import Any

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import Array

from .plant.document import read_layout_json
from .plant.layouts import read_layout_table
from .qaplib import looks_like_qaplib, read_sln
from .tables.sheet import Sheet, delimited_table, frame_table
from .tables.source import Hints, NamedBytes, Source
from .tables.workbook import sheet_table

_INSTANCE_SUFFIXES = (".dat", ".qap", ".csv", ".tsv", ".xlsx", ".xlsm", ".json")
# The usual names of a workbook's sheets, which settle the choice when there are several.
_SHEETS = {
    "flows": r"flows?|from.?to|routings?",
    "sites": r"floor|plan|sites|distances?",
    "layout": r"layout|current|today",
    "ratings": r"rel\b|relation|ratings|closeness",
    "zones": r"zones|rules",
    "placement": r"placement",
    "move costs": r"mov",
}


def is_file(value: object) -> bool:
    """Whether a value is a path or named bytes."""
    return isinstance(value, str | os.PathLike | NamedBytes)


is_path = is_file


def is_frame(value: object) -> bool:
    return hasattr(value, "itertuples")


def kind_of(source: Source) -> str:
    if source.is_workbook or source.cells is not None:
        return "table"
    if source.sheet is not None:
        raise source.error("it is not a workbook, so it has no sheets")
    if source.suffix in (".dat", ".qap", ".sln", ".json"):
        return "dat" if source.suffix == ".qap" else source.suffix[1:]
    if source.suffix in (".csv", ".tsv"):
        return "table"
    return "json" if source.opening.lstrip()[0] in "{[" else "dat" if looks_like_qaplib(source) else "table"


def table_of(given: Any, role: str, hints: Hints) -> Sheet:
    """From a path, a `Source` or a pandas frame."""
    if is_frame(given):
        return frame_table(given, f"the frame of {role}")
    source = given if isinstance(given, Source) else Source(given, hints)
    if source.sheet is not None and not source.is_workbook:
        raise source.error("it is not a workbook, so it has no sheets; write a range as A1:D4")
    table = sheet_table(source, _SHEETS[role]) if source.is_workbook else delimited_table(source)
    return table if source.cells is None else table.cut(source.cells)


def layout_from(given: Any, instance: Instance, hints: Hints) -> Array:
    """Each department's site, from a file, a table, a result, a mapping of names, or a `permutation`."""
    if isinstance(given, Sheet):
        return read_layout_table(given, instance)
    if is_frame(given):
        return read_layout_table(table_of(given, "layout", hints), instance)
    if not is_path(given) and not isinstance(given, Source):
        given = getattr(given, "layout", given)
        return instance.sites_of(given)
    source = given if isinstance(given, Source) else Source(given, hints)
    kind = kind_of(source)
    if kind == "table":
        return read_layout_table(table_of(source, "layout", hints), instance)
    return read_layout_json(source, instance) if kind == "json" else read_sln(source, instance)


def instance_files(paths: list[str]) -> list[str]:
    """The paths, with each folder replaced by the instance files directly in it."""
    files = []
    for path in paths:
        if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on some bad names)
            files.append(path)
            continue
        try:
            inside = sorted(Path(path).iterdir())
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
        found = [
            str(f)
            for f in inside
            if f.suffix.lower() in _INSTANCE_SUFFIXES and not f.name.startswith((".", "~$"))
        ]
        if not found:
            raise InputError(f"{path}: the folder holds no {', '.join(_INSTANCE_SUFFIXES)} file")
        files += found
    return files
