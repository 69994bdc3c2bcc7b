"""How many slots the cluster's runs could keep busy, for an autoscaler."""

import math
from typing import Any

from sqlalchemy import select

from ..connection.database import Database
from ..queue.lifecycle import ELAPSED, IS_WANTED
from ..schema.tables import runs

MOST_FOR_A_RUN = 1024
_WORTH_A_SLOT = 60.0  # seconds of work; a machine takes about that long to arrive

_OPEN_RUNS = select(
    *runs.c["starts_limit", "starts_done", "work_seconds", "seconds_limit", "open_subtrees", "open_seconds"],
    ELAPSED.label("elapsed"),
).where(IS_WANTED, ~runs.c.local)


def slots_wanted(db: Database) -> int:
    """A slot for each minute of work that is left, and at least one for each run. It is 0 with no runs.

    A run that only time limits can use any number, so it asks for `MOST_FOR_A_RUN` until its last minute.
    """
    return sum(max(1, min(MOST_FOR_A_RUN, _slots_for(run))) for run in db.rows(_OPEN_RUNS))


def _slots_for(run: Any) -> int:
    if run.open_subtrees is not None:
        return math.ceil((run.open_seconds or 0.0) / _WORTH_A_SLOT)
    if run.starts_limit is not None:
        left = run.starts_limit - run.starts_done
        seconds = left * run.work_seconds / max(1, run.starts_done)
        return min(left, math.ceil(seconds / _WORTH_A_SLOT))
    if run.seconds_limit is not None and run.seconds_limit - run.elapsed < _WORTH_A_SLOT:
        return round(run.work_seconds / max(run.elapsed, 1.0))  # those that it has
    return MOST_FOR_A_RUN
