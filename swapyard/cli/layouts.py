"""Commands that take one layout of one instance."""

import logging
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from swapyard_solver.errors import InputError

from .options import Connection, Json, Reading

if TYPE_CHECKING:
    from ..kinds import Layout

log = logging.getLogger("swapyard")

File = Annotated[str, Argument(metavar="FILE", help="Flows (CSV, TSV, xlsx), QAPLIB .dat, or JSON.")]


def _read(file: str, reading: Reading) -> "tuple[Any, Layout]":
    from ..actions.planning import read_plant

    instance, layout = read_plant(file, reading.checked())
    if layout is None:
        raise InputError("give the layout with --layout FILE")
    try:
        instance.check(layout)
    except InputError as error:
        raise InputError(f"{reading.layout}: {error}") from None
    return instance, layout


def evaluate(file: File, reading: Reading, connection: Connection, as_json: Json = False) -> None:
    """Work out the cost of --layout."""
    from ..actions import layouts
    from ..kinds import kind_of
    from ..text import scores
    from .output import print_json

    instance, layout = _read(file, reading)
    found = layouts.evaluate(instance, layout)
    if as_json:
        print_json(found)
    else:
        print(f"{instance.name}: {scores(found['cost'], found['closeness'])}")
        print(kind_of(instance).as_text(instance, layout))


def trace(file: File, reading: Reading, connection: Connection, as_json: Json = False) -> None:
    """List the swaps that CostMinimization makes from --layout."""
    from ..paper import steps_from
    from ..sites.writing import as_text
    from ..text import columns
    from .output import print_json

    instance, layout = _read(file, reading)
    if instance.kind != "sites":
        raise InputError("trace follows swaps between sites, so it does not apply to areas")
    steps = steps_from(instance, instance.positions(layout))
    if as_json:
        print_json(steps)
        return
    rated = instance.ratings is not None
    rows: list[tuple[object, ...]] = [("step", "swap", "cost", *["closeness"] * rated)]
    for number, step in enumerate(steps):
        swap = "start" if step.swap is None else " <-> ".join(name or "a spare site" for name in step.swap)
        rows.append((number, swap, step.cost, *[step.closeness] * rated))
    print(f"{columns(rows)}\n\n{as_text(instance, instance.positions(steps[-1].layout).tolist())}")


def import_(file: File, reading: Reading, connection: Connection, as_json: Json = False) -> None:
    """Check and store --layout, found elsewhere."""
    from ..actions.layouts import keep_layout
    from ..text import scores, standing
    from .output import print_json

    instance, layout = _read(file, reading)
    with connection.database() as db:
        stored, best = keep_layout(db, instance, layout)
    if as_json:
        print_json(stored)
    else:
        rank = (
            "the best stored"
            if best.id == stored.id
            else f"the best stored has {scores(best.cost, best.closeness)}"
        )
        compared = f" ({standing(best)})" if standing(best) else ""
        print(f"{instance.name}: stored with {scores(stored.cost, stored.closeness)}; {rank}{compared}")


COMMANDS = (evaluate, trace, import_)
