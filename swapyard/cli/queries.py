"""Commands that ask the database about layouts."""

import logging
from typing import Annotated, Any

from typer import Argument

from swapyard_solver.errors import InputError, NoLongerValid

from .options import Connection, FrontRun, Json, Name, Output, Point, option, print_json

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
    from ..actions.layouts import best_layout
    from ..actions.queries import best_with_bounds, versions_named
    from .output import best_table, print_versions

    if top is not None:
        if name is None:
            raise InputError("--top needs an instance's name")
        _print_top(connection, name, top, as_json)
        return
    with connection.database() as db:
        found = best_with_bounds(db, None if name is None else versions_named(db, name))
        if as_json:
            print_json(found)
        elif not found:
            print(f"There are no layouts in {db.name} yet. Find some with `swapyard solve FILE`.")
        else:
            print(best_table(found))
            print_versions(db, found, with_floors=name is not None)
        for record in found if name is not None else ():
            if record.rectangles is not None:
                chosen = best_layout(db, record.instance_id)
                _warn_if_no_longer_valid(chosen.instance, chosen.layout)


def _print_top(connection: Connection, name: str, count: int, as_json: bool) -> None:
    from swapyard_db.store.instances import load_instance

    from ..actions.queries import instance_named, top_layouts
    from ..writing.text import floor, scores

    with connection.database() as db:
        instance_id = instance_named(db, name)
        layouts, instance = top_layouts(db, instance_id, count), load_instance(db, instance_id)
    if as_json:
        print_json(layouts)
    else:
        drawn = (
            f"{rank}. {scores(layout.cost, layout.closeness, instance)}\n{floor(instance, layout)}"
            for rank, layout in enumerate(layouts, 1)
        )
        print("\n\n".join(drawn))
    if len(layouts) < count:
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
    from swapyard_solver.options import whole_number

    from ..actions.queries import instance_named
    from .output import layout_table, print_json

    limit = 100 if limit is None and (page != 1 or not as_json) else limit
    offset = (whole_number(page, "--page", 1, 10**9) - 1) * (limit or 0)
    with connection.database() as db:
        layouts, total = layout_queries.history(db, instance_named(db, name, run), run, limit, offset)
    if as_json:
        print_json(layouts)
    else:
        print(layout_table(layouts))
    if len(layouts) < total:
        log.info(
            "page %d of %d, %d layouts in all; see --page and --limit", page, -(-total // (limit or 1)), total
        )


def export(
    name: Name, output: Output, connection: Connection, point: Point = None, run: FrontRun = None
) -> None:
    """Write the best layout as .csv, .xlsx, .json (with the instance), .sln for sites, or .dxf for areas."""
    from ..actions import layouts
    from ..actions.queries import instance_named
    from ..writing.text import figure

    with connection.database() as db:
        chosen = layouts.with_today(db, layouts.stored_layout(db, instance_named(db, name, run), point, run))
    layouts.export(chosen, output)
    log.info("wrote %s, cost %s", output, figure(chosen.instance.cost(chosen.layout)))
    _warn_if_no_longer_valid(chosen.instance, chosen.layout)


def plot(
    name: Name, output: Output, connection: Connection, point: Point = None, run: FrontRun = None
) -> None:
    """Draw an instance's best layout and its cost against time, or a point of its front, as .svg or .png."""
    from ..actions import layouts
    from ..actions.queries import instance_named
    from ..writing.pictures import save_picture

    with connection.database() as db:
        chosen = layouts.stored_layout(db, instance_named(db, name, run), point, run)
        save_picture(layouts.plot_data(db, chosen), output)
    log.info("drew %s", output)
    _warn_if_no_longer_valid(chosen.instance, chosen.layout)


def _warn_if_no_longer_valid(instance: Any, layout: list) -> None:
    try:
        instance.check(layout)
    except NoLongerValid as error:
        log.warning("an earlier release stored this layout of %s; by this one, %s", instance.name, error)


def verify(connection: Connection, as_json: Json = False) -> int:
    """Recheck every stored layout, front, certificate and counter. Exits with 1 if anything is wrong."""
    from swapyard_db.queries.audit import audit

    with connection.database() as db:
        if db.is_missing:
            raise InputError(f"there is no database at {db.name}")
        found = audit(db)
    if as_json:
        print_json({key: value for key, value in vars(found).items() if value or key != "notes"})
    else:
        verdict = f"{len(found.problems)} problems" if found.problems else "all correct"
        checked = f"checked {found.layouts:,} layouts, {found.runs:,} runs and {found.instances:,} instances"
        print(*found.notes, *found.problems, f"{checked}: {verdict}", sep="\n")
    return int(bool(found.problems))


COMMANDS = (best, history, export, plot, verify)
