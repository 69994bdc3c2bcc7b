"""The `swapyard` command. Modules here import anything heavy inside the command that needs it."""

import gc
import inspect
import logging
import os
import sys
from contextlib import suppress
from typing import Annotated, NoReturn

import typer

from swapyard_solver.errors import InputError, SwapyardError

from .. import __version__
from . import explaining, fronts, layouts, plants, queries, runs, searching, services, summary
from .options import Connection, GroupedHelp, expanded

app = typer.Typer(
    add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"swapyard {__version__}")
        raise typer.Exit


@app.callback()
@expanded
def swapyard(
    connection: Connection,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Find the layout with the least flow times distance. Try: swapyard solve flows.xlsx --time 10s"""


for _module in (searching, runs, plants, queries, explaining, summary, fronts, layouts, services):
    for _command in _module.COMMANDS:
        # Left to itself, the list of commands cuts a summary off at the end of the line.
        _summary = (inspect.getdoc(_command) or "").partition("\n\n")[0]
        app.command(_command.__name__.rstrip("_"), short_help=_summary, cls=GroupedHelp)(expanded(_command))


class _ToStderr(logging.Handler):
    """Looks `sys.stderr` up each time, as a progress bar stands in for it while it shows."""

    def emit(self, record: logging.LogRecord) -> None:
        print(self.format(record), file=sys.stderr, flush=True)


def _fail(cause: object, code: int) -> int:
    print(f"error: {' '.join(str(cause).split())}", file=sys.stderr)
    return code


def _run() -> int:
    try:
        code = app(standalone_mode=False, prog_name="swapyard")
        sys.stdout.flush()
        return code or 0
    except typer.TyperException as error:
        message = error.format_message() if hasattr(error, "format_message") else str(error)
        if len(sys.argv) > 1:
            return _fail(message, 2)
        print(message)
        return 0
    except SwapyardError as error:
        return _fail(error, 2 if isinstance(error, InputError) else 1)
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except BrokenPipeError:  # whoever was reading has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (OSError, MemoryError) as error:
        return _fail(str(error) or "out of memory", 1)


def main() -> NoReturn:
    # Threads of BLAS would only spin beside the search's own.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # collecting during imports takes a fifth of a short command's time
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    logging.getLogger("swapyard").setLevel(logging.INFO)
    logging.getLogger().addHandler(_ToStderr())
    code = _run()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    # Everything is stored by now. A thread may still be compiling, and tearing Numba down is slow.
    if "numba" in sys.modules:
        os._exit(code)
    sys.exit(code)
