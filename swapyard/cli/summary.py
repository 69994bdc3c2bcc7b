"""The command that puts many runs in one table."""

import sys
from typing import Annotated

from typer import Argument, Option

from swapyard_solver.errors import InputError

from .options import Connection, Json, print_json


def summary(
    connection: Connection,
    chosen: Annotated[
        list[str] | None,
        Argument(metavar="[RUNS]...", help="Run ids, ranges such as 3-12, names or id:N; by default, all."),
    ] = None,
    as_csv: Annotated[bool, Option("--csv", help="Print CSV.")] = False,
    as_json: Json = False,
) -> None:
    """Compare runs, by instance and method.

    Each row has the best and mean cost of the runs that are done, their gaps to the published cost,
    how many of them reached the best, and their mean time to it.
    """
    from ..actions.campaigns import summarise, summary_csv
    from ..writing.text import columns, summary_cells

    if as_csv and as_json:
        raise InputError("give --csv or --json, not both")
    with connection.database() as db:
        rows = summarise(db, chosen or None)
    if as_json:
        print_json(rows)
    elif as_csv:
        sys.stdout.buffer.write(summary_csv(rows))
    elif rows:
        print(columns(summary_cells(rows)))
    else:
        print("There are no runs to summarise. Begin some with `swapyard solve FILE --repeats 10`.")


COMMANDS = (summary,)
