"""Commands that ask the database about layouts."""

import logging
from typing import Annotated

from typer import Argument

from swapyard_solver.errors import InputError

from .options import Connection, Json, Name, Output, option

log = logging.getLogger("swapyard")


def best(
    connection: Connection,
    name: Annotated[
        str | None, Argument(metavar="[NAME]", help="An instance's name, or id:N; by default, all.")
    ] = None,
    top: Annotated[int | None, option("K", "The K best layouts that really differ.")] = None,
    as_json: Json = False,
) -> None:
    """Show each instance's best layout, and how good it is."""
    from swapyard_db.store.instances import find_instance, find_instances, load_instance

    from ..queries import best_with_bounds, top_layouts
    from ..text import floor, scores
    from .output import best_table, print_json

    if top is not None and name is None:
        raise InputError("--top needs an instance's name")
    with connection.database() as db:
        if top is None:
            found = best_with_bounds(db, None if name is None else find_instances(db, name))
            if as_json:
                print_json(found)
            elif not found:
                print(f"There are no layouts in {db.name} yet. Find some with `swapyard solve FILE`.")
            else:
                print(best_table(found))
                for each in found if name is not None else []:
                    heading = f"id:{each.instance_id}\n" * (len(found) > 1)
                    print(f"\n{heading}{floor(load_instance(db, each.instance_id), each.layout)}")
            return
        instance_id = find_instance(db, name or "")
        layouts, instance = top_layouts(db, instance_id, top), load_instance(db, instance_id)
    if as_json:
        print_json(layouts)
    else:
        print(
            "\n\n".join(
                f"{k}. {scores(x.cost, x.closeness)}\n{floor(instance, x.layout)}"
                for k, x in enumerate(layouts, 1)
            )
        )
    if len(layouts) < top:
        log.warning(
            "only %d stored layouts really differ; solve with --keep starts to store more", len(layouts)
        )


def history(
    name: Name,
    connection: Connection,
    run: Annotated[
        int | None, option("RUN", "Every layout that this run stored, not just records.", "--run")
    ] = None,
    limit: Annotated[int | None, option("N", "Layouts to a page [all; 100 in a table].")] = None,
    page: Annotated[int, option("N", "The page to show, from 1.")] = 1,
    as_json: Json = False,
) -> None:
    """Show an instance's records over time."""
    from swapyard_db.queries import layout_queries
    from swapyard_db.store.instances import find_instance
    from swapyard_solver.options import whole_number

    from .output import layout_table, print_json

    limit = 100 if limit is None and (page != 1 or not as_json) else limit
    offset = (whole_number(page, "--page", 1, 10**9) - 1) * (limit or 0)
    with connection.database() as db:
        layouts, total = layout_queries.history(db, find_instance(db, name), run, limit, offset)
    if as_json:
        print_json(layouts)
    else:
        print(layout_table(layouts))
    if len(layouts) < total:
        log.info(
            "page %d of %d, %d layouts in all; see --page and --limit", page, -(-total // (limit or 1)), total
        )


def export(name: Name, output: Output, connection: Connection) -> None:
    """Write an instance's best layout as .sln, .csv, .xlsx, or .json with the whole instance."""
    from swapyard_db.store.instances import find_instance

    from ..formats.writing import export_layout
    from ..queries import best_layout_of

    with connection.database() as db:
        instance, layout = best_layout_of(db, find_instance(db, name))
    export_layout(instance, instance.positions(layout), output)
    log.info("wrote %s, cost %s", output, instance.cost(layout))


def plot(name: Name, output: Output, connection: Connection) -> None:
    """Draw an instance's best layout and its cost against time, as .svg or .png."""
    from swapyard_db.store.instances import find_instance

    from ..pictures import save_picture
    from ..queries import best_layout_of
    from ..result import plot_data_of

    with connection.database() as db:
        instance_id = find_instance(db, name)
        instance, layout = best_layout_of(db, instance_id)
        save_picture(plot_data_of(db, instance, instance_id, layout, None), output)
    log.info("drew %s", output)


def verify(connection: Connection, as_json: Json = False) -> int:
    """Recompute every stored cost and check the counters. Exits with 1 if anything is wrong."""
    from swapyard_db.queries.audit import audit

    from .output import print_json

    with connection.database() as db:
        if db.is_missing:
            raise InputError(f"there is no database at {db.name}")
        found = audit(db)
    if as_json:
        print_json(found)
    else:
        verdict = f"{len(found.problems)} problems" if found.problems else "all correct"
        checked = f"checked {found.layouts:,} layouts, {found.runs:,} runs and {found.instances:,} instances"
        print(*found.problems, f"{checked}: {verdict}", sep="\n")
    return int(bool(found.problems))


COMMANDS = (best, history, export, plot, verify)
