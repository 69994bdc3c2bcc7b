"""The process that searches for the server, so that compiling or a crash cannot delay its pages.

It reads the database's address and then run ids, one to a line, and answers each id with an empty line once
it is free again. When its input closes, even because the server was killed, it stores what it has and ends.
"""

import _thread
import logging
import os
import queue
import signal
import threading
from contextlib import suppress
from typing import BinaryIO

from swapyard_db.connection.database import Database
from swapyard_solver.errors import SwapyardError
from swapyard_solver.warm_up import compile_ahead

from ...actions.running import LocalSolver
from ..processes import take_pipes

log = logging.getLogger("swapyard.web")

_NICENESS = 5  # so that the server goes first whenever it has a page to make


def _stop_once(*_: object) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a second one must not cut the storing short
    raise KeyboardInterrupt


def _listen(requests: BinaryIO, wanted: "queue.SimpleQueue[int | None]") -> None:
    for line in requests:
        wanted.put(int(line))
    _thread.interrupt_main(signal.SIGTERM)
    wanted.put(None)


def _work(requests: BinaryIO, answers: BinaryIO) -> None:
    db = Database(requests.readline().decode().removesuffix("\n"))
    wanted: queue.SimpleQueue[int | None] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, wanted), daemon=True).start()
    solver = LocalSolver(db)
    compile_ahead(should_stop=lambda: not wanted.empty())
    while (run_id := wanted.get()) is not None:
        try:
            if not solver.finish(run_id):
                return
        except SwapyardError as error:
            log.warning("run %d: %s", run_id, error)
        answers.write(b"\n")
        answers.flush()


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then closes the input
    signal.signal(signal.SIGTERM, _stop_once)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    with suppress(KeyboardInterrupt, BrokenPipeError):
        _work(*take_pipes())
    os._exit(0)  # everything is stored, and a thread may still be compiling


if __name__ == "__main__":
    main()
