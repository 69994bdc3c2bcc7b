"""The token: who has it, how a browser trades it for a cookie, and where a write may come from."""

import base64
import hashlib
import hmac
import re
import secrets
from urllib.parse import urlencode, urlsplit

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from swapyard_solver.errors import InputError

from ..rendering import is_for_programs, page, redirect, templates
from .site import CONTENT_POLICY, forwarded
from .uploads import small_form

_COOKIE_SECONDS = 30 * 86400
_USUAL_PORTS = {"http": 80, "https": 443}
_OWN_PAGE = re.compile(r"(\w[\w/.%~-]*)?(\?[!-~]*)?", re.ASCII)


def _same(given: str, secret: str) -> bool:
    """Compare in constant time. Hashing first hides the secret's length too."""
    digests = (hashlib.sha256(text.encode(errors="replace")).digest() for text in (given, secret))
    return hmac.compare_digest(*digests)


class Token:
    """The server's secret, with the cookie and the one-time ticket that can be used in its place."""

    def __init__(self, secret: str) -> None:
        self._secret = secret
        self._ticket: str | None = None
        self.cookie = hmac.new(secret.encode(errors="replace"), b"browser cookie", "sha256").hexdigest()

    def matches(self, given: str) -> bool:
        return _same(given.strip(), self._secret)

    def new_ticket(self) -> str:
        """A code that signs in once. `--open` uses it, as other users can read a browser's command line."""
        self._ticket = secrets.token_urlsafe(24)
        return self._ticket

    def signs_in(self, given: str) -> bool:
        if self._ticket is not None and _same(given, self._ticket):
            self._ticket = None
            return True
        return self.matches(given)


class TokenGuard:
    """Refuses requests that lack the token, except the health check, and handles signing in."""

    def __init__(self, app: ASGIApp, token: Token) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = None
        if scope["type"] == "http" and scope["path"] != "/healthz":
            answer = await self._own_answer(Request(scope, receive))
        await (answer or self._app)(scope, receive, send)

    async def _own_answer(self, request: Request) -> Response | None:
        reading = request.method in ("GET", "HEAD")
        if not reading and _is_from_elsewhere(request):
            return _forbidden()
        if request.scope["path"] == "/sign-in":
            return self._sign_in(request, *await _sign_in_fields(request))
        if reading and "token" in request.query_params and not is_for_programs(request):
            return self._follow_link(request)
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() == "bearer" and self._token.matches(given):
            return None
        if not _same(request.cookies.get(_cookie_name(request), ""), self._token.cookie):
            return _ask_for_token(request, _own_address(request) if reading else "", refused=False)
        # A browser sends its cookie unasked, so it must also say where the write comes from.
        if not reading and not {"origin", "sec-fetch-site"} & set(request.headers):
            return _forbidden()
        return None

    def _follow_link(self, request: Request) -> Response:
        token, wanted = request.query_params["token"], _own_address(request)
        if request.scope["raw_path"].count(b"/") > 1:  # a cookie set here would not reach the pages above
            return redirect(request, f"sign-in?{urlencode({'token': token, 'next': wanted})}")
        return self._sign_in(request, token, wanted)

    def _sign_in(self, request: Request, token: str, wanted: str) -> Response:
        wanted = wanted if _OWN_PAGE.fullmatch(wanted) else ""
        if not self._token.signs_in(token):
            return _ask_for_token(request, wanted, refused=bool(token))
        response = redirect(request, wanted)
        response.set_cookie(
            _cookie_name(request),
            self._token.cookie,
            max_age=_COOKIE_SECONDS,
            path=None,  # the browser then keeps it to the site's root, under whatever prefix
            secure="https" in (request.scope["scheme"], forwarded(request.headers, "proto").lower()),
            httponly=True,
            samesite="lax",
        )
        return response


def _cookie_name(request: Request) -> str:
    """Browsers share cookies between the ports of a host, so each port has a name of its own."""
    return f"swapyard-{request.scope['server'][1]}"


def _own_address(request: Request) -> str:
    """The page asked for, from the site's root and without the token."""
    query = urlencode([pair for pair in request.query_params.multi_items() if pair[0] != "token"])
    path = request.scope["raw_path"].decode("latin-1").lstrip("/")
    return f"{path}?{query}" if query else path


def _is_from_elsewhere(request: Request) -> bool:
    """Whether a browser says that another site's page made the request."""
    headers = request.headers
    if "Sec-Fetch-Site" in headers:  # which holds even where a proxy rewrites Host
        return headers["Sec-Fetch-Site"] != "same-origin"
    if "Origin" not in headers:
        return False
    own_hosts = (headers.get("Host", ""), forwarded(headers, "host"))
    return not any(_is_origin_of(host, headers["Origin"]) for host in own_hosts)


def _is_origin_of(host: str, origin: str) -> bool:
    """Whether an Origin header names this host. A host without a port, as nginx's $host is, matches any.

    That gives little away, since browsers send the cookie to every port of a host.
    """
    try:
        ours, theirs = urlsplit(f"//{host}"), urlsplit(origin)
        same_port = ours.port in (None, theirs.port or _USUAL_PORTS.get(theirs.scheme))
    except ValueError:
        return False
    return same_port and ours.hostname is not None and ours.hostname == theirs.hostname


async def _sign_in_fields(request: Request) -> tuple[str, str]:
    """The token and the page that is wanted, from the address or from a form."""
    if request.method != "POST":
        return request.query_params.get("token", ""), request.query_params.get("next", "")
    try:
        form = await small_form(request)
    except (HTTPException, InputError):
        return "", ""
    return form.text("token"), form.text("next")


def _forbidden() -> Response:
    detail = "a write must come from Swapyard's own pages; a proxy must pass on Host or X-Forwarded-Host"
    return JSONResponse({"detail": detail}, 403)


def _ask_for_token(request: Request, wanted: str, refused: bool) -> Response:
    challenge = {"WWW-Authenticate": "Bearer"}
    if is_for_programs(request):
        return JSONResponse({"detail": "send the token, as `Authorization: Bearer TOKEN`"}, 401, challenge)
    # The style sheet needs the token too, so this page carries its own, which the policy names by hash.
    style = templates.get_template("sign_in.css").render()
    digest = base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()
    policy = f"{CONTENT_POLICY}; style-src 'sha256-{digest}'; img-src data:"
    response = page(request, "sign_in.html", 401, wanted=wanted, refused=refused)
    response.headers.update({**challenge, "Content-Security-Policy": policy})
    return response
