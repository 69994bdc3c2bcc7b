"""An input file: its limits, and its text whatever it was saved as."""

import io
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePath
from typing import BinaryIO, TextIO

from swapyard_solver.errors import InputError

from .encodings import detect_encoding
from .places import FileError, Place, sheet_and_range

MAX_BYTES = 200 * 2**20
MAX_ROWS = 2_000_000
_CHUNK = 2**20
_DRAWING = re.compile(rb"\s*(999\r?\n.*\n\s*)*0\s*\n\s*SECTION\b|AutoCAD Binary DXF|AC10\d\d\0")


@dataclass(frozen=True)
class Hints:
    """What the user has said about how their files were saved."""

    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"decimal must be point or comma, not {self.decimal!r}")
        try:
            "a".encode(self.encoding or "ascii")
        except (LookupError, ValueError):
            raise InputError(f"unknown encoding {self.encoding!r}; try utf-8 or cp1252") from None


@dataclass(frozen=True)
class NamedBytes:
    """A file's content, as from an upload. Its name is shown and gives its kind, but is never opened.

    `part` chooses a sheet or a range, as in "Data!B4:J12". It may also follow the name, after a #.
    """

    name: str
    content: bytes = field(repr=False)
    part: str | None = None


File = str | os.PathLike[str] | NamedBytes


class Source:
    """A file that can be read more than once. `book.xlsx#Floor!B2:F9` names a sheet and a range in it."""

    def __init__(self, file: File, hints: Hints, part: str | None = None) -> None:
        self.hints = hints
        self._content: bytes | Path
        if isinstance(file, NamedBytes):
            self.name, named_part = _split_name(file.name, _has_suffix)
            named_part = file.part or named_part
            self._content = file.content
        else:
            self.name, named_part = _split_name(os.fspath(file), _is_on_disk)
            self._content = self._find_on_disk()
        self.sheet, self.cells = sheet_and_range(named_part)
        if part:
            sheet, cells = sheet_and_range(part)
            self.sheet, self.cells = self.sheet or sheet, self.cells or cells
        self.stem, self.suffix = PurePath(self.name).stem, PurePath(self.name).suffix.lower()
        with self.binary() as opened:
            magic = opened.read(4)
            if opened.seek(0, os.SEEK_END) > MAX_BYTES:
                raise self.error(f"the file is larger than the limit of {MAX_BYTES >> 20} MB")
        self.is_old_office_file = magic == b"\xd0\xcf\x11\xe0"
        is_zip = magic == b"PK\x03\x04"
        self.is_workbook = is_zip or self.is_old_office_file or self.suffix in (".xlsx", ".xlsm")

    def _find_on_disk(self) -> bytes | Path:
        """The file's path or, for a pipe, which can be read only once, its content."""
        try:
            path = Path(self.name).expanduser()
            if path.is_file():
                return path
            with path.open("rb") as file:
                return file.read(MAX_BYTES + 1)
        except (OSError, ValueError, RuntimeError) as error:
            raise self.error(getattr(error, "strerror", None) or str(error)) from None

    def error(self, cause: str, choices: tuple[str, ...] = ()) -> FileError:
        """An error to raise about the whole file."""
        return FileError(Place(self.name), cause, choices)

    @contextmanager
    def binary(self) -> Iterator[BinaryIO]:
        """The file, open for reading bytes."""
        try:
            content = self._content
            with content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as file:
                yield file
        except OSError as error:
            raise self.error(error.strerror or str(error)) from None

    def chunks(self) -> Iterator[bytes]:
        """The file's bytes, a megabyte at a time."""
        with self.binary() as file:
            yield from iter(lambda: file.read(_CHUNK), b"")

    @cached_property
    def encoding(self) -> str:
        """The encoding that the text was saved in."""
        return detect_encoding(self.name, self.chunks, self.hints.encoding)

    @contextmanager
    def text(self) -> Iterator[TextIO]:
        """The file, open for reading text."""
        with self.binary() as file, io.TextIOWrapper(file, self.encoding) as text:
            try:
                yield text
            except UnicodeError:
                raise self.error(
                    f"the text is not valid {self.encoding}; name its code page with --encoding"
                ) from None

    @cached_property
    def opening(self) -> str:
        """The first megabyte of the text, from which its kind is told."""
        with self.binary() as file:
            if self.suffix in (".dxf", ".dwg") or _DRAWING.match(file.read(4096)):
                raise self.error(
                    "this is a CAD drawing, not a table; "
                    "a .dxf can be the floor or today's layout of a plant with areas or machines"
                )
        with self.text() as text:
            opening = text.read(_CHUNK).lstrip("\ufeff")
        if "\0" in opening.rstrip("\0") or opening.startswith("%PDF"):
            raise self.error("this is not a text file or a workbook")
        if not opening.strip():
            raise self.error("the file is empty")
        if re.match(r"\s*<(\?xml|!doctype|html|table|meta)", opening, re.IGNORECASE):
            raise self.error(
                "this is a web page or XML; open it in a spreadsheet and save it as .xlsx or CSV"
            )
        return opening

    def require_text(self) -> None:
        """Refuse a file that is empty or is not text."""
        _ = self.opening

    def require_table_sized(self) -> None:
        """Refuse too many rows, or one without end, before any are parsed."""
        feeds = returns = 0
        for chunk in self.chunks():
            feeds, returns = feeds + chunk.count(b"\n"), returns + chunk.count(b"\r")
            if max(feeds, returns) > MAX_ROWS:
                raise self.error(f"the file has more than the limit of {MAX_ROWS:,} rows")
            if len(chunk) == _CHUNK and b"\n" not in chunk and b"\r" not in chunk:
                raise self.error(f"row {max(feeds, returns) + 1} is longer than the limit of 1 MB")


def _split_name(name: str, is_file: Callable[[str], bool]) -> tuple[str, str]:
    """A file's name and what follows its #. Either may hold a # of its own."""
    if "#" in name and not is_file(name):
        for mark in re.finditer("#", name):
            if is_file(name[: mark.start()]):
                return name[: mark.start()], name[mark.end() :]
    return name, ""


def _has_suffix(name: str) -> bool:
    return re.search(r"\.[A-Za-z]{3,5}$", name) is not None


def _is_on_disk(name: str) -> bool:
    return os.path.exists(os.path.expanduser(name))  # noqa: PTH110, PTH111 (Path raises on some bad names)
