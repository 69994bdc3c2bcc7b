"""The outermost layer: it finds the site's root behind a proxy, answers HEAD, and adds safety headers."""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from swapyard_solver.errors import InputError

CONTENT_POLICY = (
    "default-src 'self'; object-src 'none'; base-uri 'none'; frame-ancestors 'none'; form-action 'self'"
)
_HEADERS = {
    "Content-Security-Policy": CONTENT_POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "strict-origin",
    "Cache-Control": "private, no-cache",
}
_PLAIN_PATH = re.compile(r"(/[\w~@-][\w.~@-]*)*", re.ASCII)


def checked_prefix(prefix: str) -> str:
    """A path such as /tools/swapyard, or nothing."""
    path = f"/{prefix.strip('/')}".rstrip("/")
    if not _PLAIN_PATH.fullmatch(path):
        raise InputError(f"the prefix must be a path such as /tools/swapyard, not {prefix!r}")
    return path


def forwarded(headers: Headers, what: str) -> str:
    """The browser's own "host", "proto" or "prefix" as proxies report it, or "" if they do not.

    Each proxy of a chain may append its value, so the first one counts.
    """
    if value := headers.get(f"X-Forwarded-{what}", "").split(",")[0].strip():
        return value
    first_proxy = headers.get("Forwarded", "").split(",")[0]
    found = re.search(rf'(?:^|;)\s*{what}="?([^";\s]*)', first_proxy, re.IGNORECASE)
    return found[1] if found else ""


class SiteMiddleware:
    """Leaves in `request.state.root` what every link begins with.

    That is the prefix if it is known. Otherwise links are relative, which suits any proxy.
    """

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if scope["type"] == "http":
            if scope["method"] == "HEAD":  # a copy, so that Uvicorn still sees HEAD and sends no body
                scope = {**scope, "method": "GET"}
            self._remove_prefix(scope)
            scope.setdefault("state", {})["root"] = self._root(scope)
        await self._app(scope, receive, send_with_headers)

    def _remove_prefix(self, scope: Scope) -> None:
        """Some proxies take the prefix off, and some pass it on."""
        if self._prefix and f"{scope['path']}/".startswith(f"{self._prefix}/"):
            scope["path"] = scope["path"].removeprefix(self._prefix) or "/"
            scope["raw_path"] = scope["raw_path"].removeprefix(self._prefix.encode()) or b"/"

    def _root(self, scope: Scope) -> str:
        prefix = self._prefix or forwarded(Headers(scope=scope), "prefix").rstrip("/")
        if prefix and _PLAIN_PATH.fullmatch(prefix):
            return f"{prefix}/"
        return "../" * (scope["raw_path"].count(b"/") - 1) or "./"
