"""An input file: its limits, and its text whatever it was saved as."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import BinaryIO, NamedTuple, TextIO

from swapyard_solver.errors import InputError

from .encodings import detect_encoding

MAX_BYTES = 200 * 2**20
MAX_ROWS = 2_000_000
_CHUNK = 2**20
_OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers")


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
        except (LookupError, UnicodeError):
            raise InputError(f"unknown encoding {self.encoding!r}; try utf-8 or cp1252") from None


class NamedBytes(NamedTuple):
    """A file's content, as from an upload. Its name is shown and gives its kind, but is never opened."""

    name: str
    content: bytes


class Source:
    """A file that can be read more than once. `book.xlsx#Floor` names a sheet."""

    def __init__(self, path: str | os.PathLike[str], hints: Hints, sheet: str | None = None) -> None:
        self.name, self.hints, self.sheet = os.fspath(path), hints, sheet
        self._held: bytes | None = None
        try:
            book, mark, named = self.name.rpartition("#")
            if mark and not Path(self.name).exists() and Path(book).is_file():
                self.name, self.sheet = book, named
            self.path = Path(self.name).expanduser()
            if not self.path.is_file():  # a pipe can be read only once
                with self.path.open("rb") as file:
                    self._held = file.read(MAX_BYTES + 1)
            if (self.path.stat().st_size if self._held is None else len(self._held)) > MAX_BYTES:
                raise self.error(f"the file is larger than the limit of {MAX_BYTES >> 20} MB")
        except OSError as error:
            raise self.error(error.strerror or str(error)) from None
        self.suffix = self.path.suffix.lower()
        with self.binary() as file:
            magic = file.read(4)
        if magic == b"\xd0\xcf\x11\xe0" or (self.suffix in _OTHER_WORKBOOKS and magic == b"PK\x03\x04"):
            raise self.error(
                "this kind of workbook cannot be read; save it as .xlsx or CSV, with no password"
            )
        self.is_workbook = magic == b"PK\x03\x04" or self.suffix in (".xlsx", ".xlsm")

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.name}: {cause}")

    @contextmanager
    def binary(self) -> Iterator[BinaryIO]:
        try:
            with self.path.open("rb") if self._held is None else io.BytesIO(self._held) as file:
                yield file
        except OSError as error:
            raise self.error(error.strerror or str(error)) from None

    def chunks(self) -> Iterator[bytes]:
        with self.binary() as file:
            yield from iter(lambda: file.read(_CHUNK), b"")

    @cached_property
    def encoding(self) -> str:
        return detect_encoding(self.name, self.chunks, self.hints.encoding)

    @contextmanager
    def text(self) -> Iterator[TextIO]:
        with self.binary() as file, io.TextIOWrapper(file, self.encoding) as text:
            try:
                yield text
            except UnicodeError:
                raise self.error(
                    f"the text is not valid {self.encoding}; name its code page with --encoding"
                ) from None

    @cached_property
    def opening(self) -> str:
        """The first of the text, for telling what it is."""
        with self.text() as text:
            opening = text.read(_CHUNK).lstrip("\ufeff")
        if "\0" in opening.rstrip("\0"):
            raise self.error("this is not a text file or an .xlsx workbook")
        if not opening.strip():
            raise self.error("the file is empty")
        return opening

    def require_table_sized(self) -> None:
        """Refuse too many rows, or one without end, before any are parsed."""
        feeds = returns = 0
        for chunk in self.chunks():
            feeds, returns = feeds + chunk.count(b"\n"), returns + chunk.count(b"\r")
            if max(feeds, returns) > MAX_ROWS:
                raise self.error(f"the file has more than the limit of {MAX_ROWS:,} rows")
            if len(chunk) == _CHUNK and b"\n" not in chunk and b"\r" not in chunk:
                raise self.error(f"row {max(feeds, returns) + 1} is longer than the limit of 1 MB")
