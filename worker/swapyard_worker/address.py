"""The broker's URL, read once for both of its clients.

Left to themselves, redis-py and Celery's kombu read a URL differently: kombu splits it at any `;`,
knows few of its options, and accepts any certificate.
"""

import math
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, parse_qsl, quote, unquote, urlsplit

from swapyard_solver.errors import InputError

DEFAULT_URL = "redis://localhost:6379/0"


def _seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ValueError
    return float(text)


def _yes_or_no(text: str) -> bool:
    return {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}[text.lower()]


def _requirement(text: str) -> str:
    """Celery's manual writes CERT_REQUIRED, and redis-py's writes required."""
    word = text.lower().removeprefix("cert_")
    if word not in ("required", "optional", "none"):
        raise ValueError
    return word


def _path(text: str) -> str:
    Path(text).stat()
    return text


# Each option's reader, and what it expects.
_OPTIONS: dict[str, tuple[Callable[[str], Any], str]] = {
    "socket_timeout": (_seconds, "a number of seconds"),
    "socket_connect_timeout": (_seconds, "a number of seconds"),
    "socket_keepalive": (_yes_or_no, "true or false"),
    "health_check_interval": (int, "a whole number of seconds"),
    "retry_on_timeout": (_yes_or_no, "true or false"),
    "client_name": (str, "a name"),
    "ssl_cert_reqs": (_requirement, "required, optional or none"),
    "ssl_check_hostname": (_yes_or_no, "true or false"),
    "ssl_ca_certs": (_path, "a file that exists"),
    "ssl_ca_path": (_path, "a folder that exists"),
    "ssl_ca_data": (str, "a certificate"),
    "ssl_certfile": (_path, "a file that exists"),
    "ssl_keyfile": (_path, "a file that exists"),
    "ssl_password": (str, "a password"),
    "ssl_ciphers": (str, "a list of ciphers"),
}
_SOCKET_DEFAULTS = {"socket_timeout": 3, "socket_connect_timeout": 3, "socket_keepalive": True}
_TLS_DEFAULTS = {"ssl_cert_reqs": "required", "ssl_check_hostname": True}


@dataclass(frozen=True)
class BrokerAddress:
    name: str  # fit to print
    url: str = field(repr=False)  # with its password percent-encoded, and no options
    socket_options: dict[str, Any]
    tls_options: dict[str, Any] = field(repr=False)  # empty for redis://


def broker_address(text: str | None = None) -> BrokerAddress:
    """The address in `text`, SWAPYARD_BROKER or the default. No error repeats a password."""
    try:
        parts = _split(text or os.environ.get("SWAPYARD_BROKER") or DEFAULT_URL)
        user, password = (quote(unquote(part or ""), safe="") for part in (parts.username, parts.password))
    except ValueError:
        raise InputError(
            "the broker URL is malformed; use redis://:password@host:port/0, percent-encoding the password"
        ) from None
    place = parts.netloc.rpartition("@")[2] + parts.path
    name = f"{parts.scheme}://{place}"
    options = {key: _option(name, key, value) for key, value in parse_qsl(parts.query)}
    tls_options = {key: options.pop(key) for key in list(options) if key.startswith("ssl_")}
    if parts.scheme == "rediss":
        tls_options = _TLS_DEFAULTS | tls_options
    elif tls_options:
        raise InputError(f"the broker URL {name} has ssl_ options, so it must begin with rediss://")
    url = f"{parts.scheme}://{user}:{password}@{place}" if user or password else name
    return BrokerAddress(name, url, _SOCKET_DEFAULTS | options, tls_options)


def _split(url: str) -> SplitResult:
    """Raises ValueError for a malformed URL, as when a raw `/`, `?` or `#` cuts its password in two."""
    parts = urlsplit(url.strip())
    host = (parts.hostname or "").encode("idna").decode()
    well_formed = (
        parts.scheme in ("redis", "rediss")
        and re.fullmatch(r"[\w.:%-]+", host)
        and parts.port != 0
        and re.fullmatch(r"/?[0-9]*/?", parts.path)
        and "@" not in parts.query
        and not parts.fragment
    )
    if not well_formed:
        raise ValueError
    return parts._replace(path=parts.path.rstrip("/"))


def _option(broker: str, key: str, value: str) -> Any:
    if key not in _OPTIONS:
        raise InputError(f"the broker URL {broker} cannot have {key}; its options are {', '.join(_OPTIONS)}")
    read, expected = _OPTIONS[key]
    try:
        return read(value)
    except (ValueError, KeyError, OSError):
        raise InputError(f"in the broker URL {broker}, {key} must be {expected}") from None
