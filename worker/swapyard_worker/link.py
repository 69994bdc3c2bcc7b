"""Lets a worker's child processes call its `Coordinator`, over a socket that only this machine can reach."""

import os
import secrets
import sys
import tempfile
import threading
import time
from contextlib import suppress
from functools import partial
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client, Connection, Listener, answer_challenge, deliver_challenge
from typing import Any, NamedTuple

from swapyard_solver.errors import SwapyardError

from .outages import describe


class LinkAddress(NamedTuple):
    """Where the worker listens, and the secret that each side must prove before anything is unpickled."""

    place: str
    secret: bytes

    @classmethod
    def new(cls) -> "LinkAddress":
        name = f"swapyard-{secrets.token_hex(8)}"
        # Linux's abstract sockets need no writable disk, and leave nothing behind when a worker is killed.
        prefixes = {"linux": "\0", "win32": "\\\\.\\pipe\\"}
        return cls(
            (prefixes.get(sys.platform) or tempfile.gettempdir() + os.sep) + name, secrets.token_bytes(32)
        )


def serve_calls(target: object, address: LinkAddress) -> Listener:
    """Answer calls of the target's methods, on a thread for each caller, until the listener is closed."""
    listener = Listener(address.place, backlog=1024)

    def accept() -> None:
        while True:
            try:
                caller = listener.accept()
            except OSError:  # out of files for now, or closed as the worker exits
                time.sleep(1)
            else:
                threading.Thread(target=_answer, args=(target, caller, address.secret), daemon=True).start()

    threading.Thread(target=accept, daemon=True).start()
    return listener


def _answer(target: object, caller: Connection, secret: bytes) -> None:
    with caller, suppress(EOFError, OSError, AuthenticationError):
        deliver_challenge(caller, secret)
        answer_challenge(caller, secret)
        while True:
            method, arguments = caller.recv()
            try:
                answer = getattr(target, method)(*arguments)
            except Exception as error:
                answer = error if isinstance(error, SwapyardError) else SwapyardError(describe(error))
            caller.send(answer)


class Link:
    """Stands in for the target in another process. Each thread that uses it has its own connection."""

    def __init__(self, address: LinkAddress) -> None:
        self._address, self._own = address, threading.local()

    def __getattr__(self, method: str) -> Any:
        return partial(self._call, method)

    def _call(self, method: str, *arguments: Any) -> Any:
        try:
            if getattr(self._own, "connection", None) is None:
                self._own.connection = Client(self._address.place, authkey=self._address.secret)
            self._own.connection.send((method, arguments))
            answer = self._own.connection.recv()
        except (EOFError, OSError) as error:
            self._own.connection = None
            raise SwapyardError(f"this slot cannot reach its worker: {describe(error)}") from None
        if isinstance(answer, SwapyardError):
            raise answer
        return answer
