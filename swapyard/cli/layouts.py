"""Commands that take one layout of one instance."""

import logging
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from swapyard_solver.errors import InputError

from .options import Connection, Json, Reading

if TYPE_CHECKING:
    from swapyard_solver.assignment.instance import Instance
    from swapyard_solver.plant.matrices import Array

log = logging.getLogger("swapyard")

File = Annotated[str, Argument(metavar="FILE", help="Flows (CSV, TSV, xlsx), QAPLIB .dat, or JSON.")]


def _read(file: str, reading: Reading) -> "tuple[Instance, Array]":
    from ..formats.reading import read_inputs

    instance, layout = read_inputs(file, reading.checked())
    if layout is None:
        raise InputError("give the layout with --layout FILE")
    try:
        instance.require_rules_kept(layout)
    except InputError as error:
        raise InputError(f"{reading.layout}: {error}") from None
    return instance, layout


def evaluate(file: File, reading: Reading, connection: Connection, as_json: Json = False) -> None:
    """Work out the cost of --layout."""
    from ..text import floor, scores
    from .output import print_json

    instance, layout = _read(file, reading)
    cost, closeness = instance.cost_at(layout), instance.closeness_at(layout)
    if as_json:
        placed = {"layout": instance.named(layout), "permutation": instance.in_file_order(layout).tolist()}
        print_json({"instance": instance.name, "cost": cost, "closeness": closeness, **placed})
    else:
        print(f"{instance.name}: {scores(cost, closeness)}\n{floor(instance, instance.named(layout))}")


def trace(file: File, reading: Reading, connection: Connection, as_json: Json = False) -> None:
    """List the swaps that CostMinimization makes from --layout."""
    from ..paper import steps_from
    from ..text import columns, floor
    from .output import print_json

    instance, layout = _read(file, reading)
    steps = steps_from(instance, layout)
    if as_json:
        print_json(steps)
        return
    rated = instance.ratings is not None
    rows: list[tuple[object, ...]] = [("step", "swap", "cost", *["closeness"] * rated)]
    for number, step in enumerate(steps):
        swap = "start" if step.swap is None else " <-> ".join(name or "a spare site" for name in step.swap)
        rows.append((number, swap, step.cost, *[step.closeness] * rated))
    print(f"{columns(rows)}\n\n{floor(instance, steps[-1].layout)}")


def import_(file: File, reading: Reading, connection: Connection, as_json: Json = False) -> None:
    """Check and store --layout, found elsewhere."""
    from swapyard_db.queries.layout_queries import best_layouts, stored_layouts
    from swapyard_db.store.layouts import checked_row, import_layout

    from ..planning import packed
    from ..text import scores, standing
    from .output import print_json

    instance, layout = _read(file, reading)
    with connection.database() as db:
        instance_id, layout_id = import_layout(db, packed(instance), checked_row(instance, layout))
        (stored,), (best,) = stored_layouts(db, [layout_id]), best_layouts(db, [instance_id])
    if as_json:
        print_json(stored)
    else:
        rank = (
            "the best stored"
            if best.id == layout_id
            else f"the best stored has {scores(best.cost, best.closeness)}"
        )
        compared = f" ({standing(best)})" if standing(best) else ""
        print(f"{instance.name}: stored with {scores(stored.cost, stored.closeness)}; {rank}{compared}")


COMMANDS = (evaluate, trace, import_)
