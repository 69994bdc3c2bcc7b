"""Taking a form in, within limits on its size, its time and how many are read at once."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import PureWindowsPath

from python_multipart.multipart import parse_options_header
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.types import Message

from swapyard_solver.errors import InputError
from swapyard_solver.plant.names import tidy

from ...reading.tables.source import NamedBytes

MOST_BYTES = 20 * 2**20
MOST_AT_ONCE = 4
MOST_SECONDS = 120
MOST_FILES = 16
_MOST_SMALL_BYTES = 64 * 2**10
_MOST_FIELDS = 5000  # a pin for every department of the largest plant, and the options
_FORM_TYPES = ("multipart/form-data", "application/x-www-form-urlencoded")


class Form:
    """A form's fields in order. A file is bytes and a name to show, and never a path."""

    def __init__(self, items: list[tuple[str, str | NamedBytes]]) -> None:
        self.items = items

    def texts(self, name: str) -> list[str]:
        return [value for key, value in self.items if key == name and isinstance(value, str)]

    def text(self, name: str) -> str:
        return next(iter(self.texts(name)), "").strip()

    def files(self, name: str) -> list[NamedBytes]:
        return [value for key, value in self.items if key == name and isinstance(value, NamedBytes)]


class Uploads:
    """Counts the forms that are being received or understood. Only the event loop uses it."""

    def __init__(self) -> None:
        self._under_way = 0

    @asynccontextmanager
    async def admitted(self, request: Request) -> AsyncIterator[Form]:
        """The request's form. It counts as an upload until the block ends, as reading it is the slow part."""
        declared = request.headers.get("Content-Length", "")
        if declared.isdecimal() and int(declared) > MOST_BYTES:
            raise _too_large(MOST_BYTES)
        if self._under_way >= MOST_AT_ONCE:
            detail = f"{MOST_AT_ONCE} uploads are being read, which is the limit; try again shortly"
            raise HTTPException(429, detail, {"Retry-After": "2"})
        self._under_way += 1
        try:
            yield await _read_form(request, MOST_BYTES)
        finally:
            self._under_way -= 1


async def small_form(request: Request) -> Form:
    """A form of a few options, which does not count towards the limit on uploads."""
    return await _read_form(request, _MOST_SMALL_BYTES)


def _too_large(most_bytes: int) -> HTTPException:
    limit = f"{most_bytes >> 20} MB" if most_bytes >= 2**20 else f"{most_bytes >> 10} kB"
    return HTTPException(413, f"the upload is larger than the limit of {limit}")


class _ClosingBoundary:
    """Watches for the end of a multipart body. Without one, the parser drops the last field in silence."""

    def __init__(self, content_type: str) -> None:
        kind, options = parse_options_header(content_type)
        self.is_missing = kind.lower() == b"multipart/form-data"
        self._mark = b"\r\n--" + options.get(b"boundary", b"") + b"--"
        self._tail = b"\r\n"  # the mark may be the body's first line, or be split between two chunks

    def look_in(self, chunk: bytes) -> None:
        if self.is_missing:
            text = self._tail + chunk
            self.is_missing, self._tail = self._mark not in text, text[-len(self._mark) :]


async def _read_form(request: Request, most_bytes: int) -> Form:
    """Read a form, and refuse it as soon as it is too large, whatever length was declared."""
    received, ending = 0, _ClosingBoundary(request.headers.get("Content-Type", ""))

    async def receive_counted() -> Message:
        nonlocal received
        message = await request.receive()
        received += len(message.get("body", b""))
        ending.look_in(message.get("body", b""))
        if received > most_bytes:
            raise _too_large(most_bytes)
        return message

    counted = Request(request.scope, receive_counted)
    try:
        async with asyncio.timeout(MOST_SECONDS):
            if not request.headers.get("Content-Type", "").lower().startswith(_FORM_TYPES):
                if (await counted.body()).strip():
                    raise HTTPException(415, "send the fields as multipart/form-data, as `curl -F` does")
                return Form([])
            limits = {"max_files": MOST_FILES, "max_fields": _MOST_FIELDS, "max_part_size": most_bytes}
            async with counted.form(**limits) as parsed:
                items = [(name, await _content(value)) for name, value in parsed.multi_items()]
    except TimeoutError:
        raise HTTPException(408, f"the upload took longer than the limit of {MOST_SECONDS} s") from None
    except ClientDisconnect:
        raise InputError("the upload was broken off") from None
    if received and ending.is_missing:
        raise HTTPException(400, "the form is cut short, as it has no closing boundary; send it again")
    return Form([(name, value) for name, value in items if value is not None])


async def _content(value: str | UploadFile) -> str | NamedBytes | None:
    """None for a file field that was left empty."""
    if isinstance(value, str):
        return value.encode(errors="replace").decode()  # a declared charset can yield half a character
    content = await value.read()
    if not content and not value.filename:
        return None
    name = PureWindowsPath(tidy(value.filename or "")).name  # which drops folders of either spelling
    return NamedBytes(name[-200:] or "upload", content)
