"""Commands that take one layout of one instance."""

import logging
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from swapyard_solver.errors import InputError

from .options import Connection, Json, PlantOptions, print_json

if TYPE_CHECKING:
    from swapyard_solver.problem import Layout, Problem

log = logging.getLogger("swapyard")

File = Annotated[str, Argument(metavar="FILE", help="Flows (CSV, TSV, xlsx), QAPLIB .dat, or JSON.")]


def _read(file: str, options: PlantOptions) -> "tuple[Problem, Layout]":
    from ..actions.planning import inputs_in
    from ..reading.plants import read_checked_plant

    instance, layout, _ = read_checked_plant(file, inputs_in(options))
    if layout is None:
        raise InputError("give the layout with --layout FILE")
    try:
        instance.check(layout)
    except InputError as error:
        raise InputError(f"{options['layout']}: {error}") from None
    return instance, layout


def evaluate(file: File, options: PlantOptions, connection: Connection, as_json: Json = False) -> None:
    """Work out the cost of --layout."""
    from ..actions import layouts
    from ..writing.kinds import writers_of
    from ..writing.text import scores

    instance, layout = _read(file, options)
    found = layouts.evaluate(instance, layout)
    if as_json:
        print_json(found)
    else:
        print(f"{instance.name}: {scores(found['cost'], found['closeness'], instance)}")
        print(writers_of(instance).as_text(instance, layout))


def trace(file: File, options: PlantOptions, connection: Connection, as_json: Json = False) -> None:
    """List the swaps that CostMinimization makes from --layout."""
    from swapyard_solver.assignment.instance import Instance

    from ..paper import steps_from
    from ..writing.sites import as_text
    from ..writing.text import columns

    instance, layout = _read(file, options)
    if not isinstance(instance, Instance):
        raise InputError(f"trace follows swaps between sites, so it does not apply to {instance.kind}")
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


def import_(file: File, options: PlantOptions, connection: Connection, as_json: Json = False) -> None:
    """Check and store --layout, found elsewhere."""
    from ..actions.layouts import keep_layout
    from ..writing.text import scores, standing

    instance, layout = _read(file, options)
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
