"""Turning templates into pages whose links work under any prefix."""

import re
import secrets
from typing import Any
from urllib.parse import quote

import jinja2
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from swapyard_solver.plant.matrices import Number

from ..writing import text
from ..writing.kinds import writers_of
from ..writing.labels import cost_unit
from ..writing.pictures.svg import elements
from ..writing.scene.legend import legend_of

PAGE_SIZE = 50
_MEDIA_TYPES = {
    "sln": "text/plain",
    "csv": "text/csv",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "dxf": "image/vnd.dxf",
}


def number(value: Number | None) -> str:
    """A number with its thousands separated, and with only a few decimals."""
    if value is None:
        return "-"
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:,.2f}".removesuffix(".00") if 100 <= abs(value) < 1e15 else f"{value:.5g}"


def signed(value: Number) -> str:
    return ("+" if value >= 0 else "−") + number(abs(value))


def sentence(message: str) -> str:
    return message[:1].upper() + message[1:] + "." * (not message.endswith((".", "?")))


templates = jinja2.Environment(
    loader=jinja2.PackageLoader("swapyard.web"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
templates.filters.update(duration=text.duration, rate=text.rate, standing=text.standing, when=text.when)
templates.filters.update(number=number, signed=signed, sentence=sentence)
templates.globals.update(
    nonce=secrets.token_urlsafe, writers_of=writers_of, elements=elements, legend_of=legend_of
)
scrolling_table = vars(templates.get_template("table.html").module)["scrolling_table"]
templates.globals.update(cost_unit=cost_unit, scrolling_table=scrolling_table)


def page(request: Request, template: str, code: int = 200, **values: Any) -> HTMLResponse:
    def link(**changes: Any) -> str:
        return "?" + request.url.include_query_params(**changes).query

    site = {"root": request.state.root, "writable": request.app.state.writable, "page_size": PAGE_SIZE}
    return HTMLResponse(templates.get_template(template).render(link=link, **site, **values), code)


def redirect(request: Request, address: str) -> RedirectResponse:
    """Redirect to an address that is given from the site's root."""
    return RedirectResponse(request.state.root + address, 303)


def attachment(content: bytes, name: str, ending: str) -> Response:
    """A file to save, under a name that may be any text."""
    headers = {"Content-Disposition": f"attachment; {file_named(name, ending)}"}
    return Response(content, headers=headers, media_type=_MEDIA_TYPES[ending])


def file_named(name: str, ending: str) -> str:
    """The part of a Content-Disposition that names a file, also in plain letters for older programs."""
    quoted = quote(name.replace("/", "_").replace("\\", "_"), safe="")
    plain = re.sub("[^A-Za-z0-9]+", "-", name).strip("-") or "layout"
    return f"filename=\"{plain}.{ending}\"; filename*=UTF-8''{quoted}.{ending}"


def is_for_programs(request: Request) -> bool:
    return request.scope["path"].startswith(("/api/", "/healthz", "/metrics", "/openapi.json"))
