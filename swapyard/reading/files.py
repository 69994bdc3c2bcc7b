"""Telling what kind of file an input is."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeGuard

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.errors import InputError
from swapyard_solver.plant.frames import is_frame
from swapyard_solver.plant.matrices import Array

from .columns.table_starts import begins_with_headings
from .documents.sites import read_layout_json
from .flows.edges import json_table
from .layouts.sites import read_layout_table
from .qaplib.instances import looks_like_qaplib
from .qaplib.solutions import holds_only_numbers, read_sln
from .tables.blocks import Found, read_one_table
from .tables.delimited import delimited_table
from .tables.frames import frame_table
from .tables.places import FileError
from .tables.sheet import Sheet
from .tables.source import File, Hints, NamedBytes, Source
from .tables.workbook import sheet_names, sheet_table, usual_role

_INSTANCE_SUFFIXES = (".dat", ".qap", ".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".json")
_KINDS = {".dat": "dat", ".qap": "dat", ".sln": "sln", ".sol": "sln", ".perm": "sln", ".json": "json"}


def is_file(value: object) -> TypeGuard[File]:
    """Whether a value is a path or named bytes."""
    return isinstance(value, str | os.PathLike | NamedBytes)


def is_table(value: object) -> bool:
    """Whether a value is one that `table_of` takes."""
    return is_file(value) or is_frame(value) or isinstance(value, Source)


def file_name(value: object) -> str:
    """What messages call a file. Other values have no name."""
    if isinstance(value, NamedBytes):
        return value.name
    return os.fspath(value) if isinstance(value, str | os.PathLike) else ""


def kind_of_file(source: Source) -> str:
    """Which reader a file is for: "table", "json", or QAPLIB's "dat" or "sln"."""
    if source.is_workbook or source.cells is not None or source.sheet is not None:
        return "table"
    if source.suffix in _KINDS:
        return _KINDS[source.suffix]
    if source.suffix not in (".csv", ".tsv") and source.opening.lstrip()[0] in "{[":
        return "json"
    return "dat" if looks_like_qaplib(source) else "table"


def _is_json(source: Source) -> bool:
    """Whether a file that should hold a table is JSON. A table's own first cell may begin with a bracket."""
    if source.is_workbook or source.cells is not None or source.suffix in (".csv", ".tsv"):
        return False
    return source.suffix == ".json" or re.match(r'\s*(\[\s*)?\{\s*"', source.opening) is not None


def table_of(given: Any, role: str, hints: Hints) -> Sheet:
    """The table in a file, a `Source` or a pandas frame. A role such as "sites" chooses a sheet."""
    if not is_table(given):
        raise InputError(f"{role} must be a file or a pandas frame, not {type(given).__name__}")
    if is_frame(given):
        return frame_table(given, f"the frame of {role}")
    source = given if isinstance(given, Source) else Source(given, hints)
    if source.sheet is not None and not source.is_workbook:
        raise source.error("it is not a workbook, so it has no sheets; write a range as A1:D4")
    if _is_json(source):
        return json_table(source, role)
    table = sheet_table(source, role) if source.is_workbook else delimited_table(source)
    return table if source.cells is None else table.cut(source.cells)


def read_table(given: Any, role: str, hints: Hints, read: Callable[[Sheet], Found]) -> Found:
    """What `read` makes of `table_of`. If the sheet holds several tables, the error names their ranges."""
    table = table_of(given, role, hints)
    return read(table) if is_frame(given) else read_one_table(table, read, begins_with_headings)


def has_sheet(given: object, role: str, hints: Hints) -> bool:
    """Whether a value is a workbook with a sheet that is named for a role, such as Areas for "areas"."""
    return is_file(given) and role in map(usual_role, sheet_names(Source(given, hints)))


def whole_file(given: File, hints: Hints) -> Source:
    """A file without any sheet or range that was chosen in it, for looking at its other sheets."""
    source = Source(given, hints)
    source.sheet = source.cells = None
    return source


def layout_from(given: Any, instance: Instance, hints: Hints) -> Array:
    """Each department's site, from a file, a frame, a result, a mapping of names, or a `permutation`."""
    if not is_table(given):
        return instance.sites_of(getattr(given, "layout", given))
    source = Source(given, hints) if is_file(given) else given
    kind = "table" if is_frame(source) else kind_of_file(source)
    if kind != "table":
        return read_layout_json(source, instance) if kind == "json" else read_sln(source, instance)
    try:
        return read_table(source, "layout", hints, lambda table: read_layout_table(table, instance))
    except FileError:
        if is_frame(source) or source.suffix in (".csv", ".tsv") or not holds_only_numbers(source):
            raise
    return read_sln(source, instance)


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
