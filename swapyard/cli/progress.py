"""Live progress on stderr: bars on a terminal, and a plain line now and then otherwise."""

import sys
import time
from collections.abc import Sequence
from typing import Any, Self

from swapyard_db.queries.records import RunStatus
from swapyard_solver.vectors.compiling import is_compiling

from ..writing.text import counted, duration, figure, guarantee, rate

_LINE_SECONDS = 5.0


def _before_the_clock(run: RunStatus) -> str:
    """A slot that holds a job starts the run's clock once it has the instance and its kernels."""
    if run.local:
        return "compiling" if is_compiling() else "starting"
    return "a worker is loading or compiling" if run.jobs_running else "queued"


def _figures(run: RunStatus) -> str:
    if run.state == "queued":
        return _before_the_clock(run)
    said = [] if run.work_left else [counted(run.starts_done, "start")]
    if said and run.starts_per_second:
        said.append(rate(run.starts_per_second))
    if run.cost is not None:
        closeness = "" if run.closeness is None else f" (closeness {figure(run.closeness)})"
        said.append(f"best {figure(run.cost)}{closeness}")
    said += filter(None, [guarantee(run)])
    if run.front:
        said.append(f"{len(run.front)} points")
    if run.work_left:
        said.append(f"estimated work left {duration(run.work_left)}")
    if run.seconds_left is not None and (run.seconds_limit or not run.work_left):
        said.append(f"{duration(run.seconds_left)} left")
    return ", ".join(said)


class Progress:
    def __init__(self) -> None:
        self._line_due = 0.0
        self._live: Any = None

    def __enter__(self) -> Self:
        self._line_due = time.monotonic() + 1
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._live.stop()
            self._live = None

    def show_one(self, run: RunStatus) -> None:
        self.show([run])

    def show(self, runs: Sequence[RunStatus], pending: int = 1) -> None:
        others = f"and {pending - len(runs)} more runs" if pending > len(runs) else ""
        if sys.stderr.isatty() or self._live:
            self._show_bars(runs, others)
        elif time.monotonic() >= self._line_due:
            self._line_due = time.monotonic() + _LINE_SECONDS
            lines = [f"run {run.run} {run.instance}: {_figures(run)}" for run in runs]
            print("\n".join([*lines, others]).strip(), file=sys.stderr, flush=True)

    def _show_bars(self, runs: Sequence[RunStatus], others: str) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text  # unlike a string, never read as markup

        table = Table.grid(padding=(0, 1))
        for run in runs:
            bar = ProgressBar(None if run.progress is None else 1.0, run.progress or 0, width=16)
            table.add_row(Text(run.instance[:20]), bar, Text(_figures(run)))
        if others:
            table.add_row("", "", others)
        if self._live is None:
            self._live = Live(
                console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False
            )
            self._live.start()
        self._live.update(table, refresh=True)
