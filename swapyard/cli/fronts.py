"""The command that lists a trade-off's front."""

from typing import Annotated

from .options import Connection, FrontRun, Json, Name, option, print_json


def front(
    name: Name,
    connection: Connection,
    point: Annotated[int | None, option("N", "Show just this point, with its layout.")] = None,
    run: FrontRun = None,
    as_json: Json = False,
) -> None:
    """List the front of an instance's latest trade-off, and mark its knee."""
    from swapyard_db.queries.run_queries import latest_baseline
    from swapyard_db.store.instances import load_instance

    from ..actions.layouts import layout_of_run
    from ..actions.queries import instance_named, today_on_front, trade_off_run
    from ..trade_off.moves import moves_from
    from ..trade_off.text import front_as_text, numbered_entries, paybacks_as_text, paybacks_of, point_as_text
    from ..writing.kinds import writers_of

    with connection.database() as db:
        found = trade_off_run(db, instance_named(db, name, run), run)
        instance = load_instance(db, found.instance_id)
        today, baseline = (
            today_on_front(db, instance, found),
            latest_baseline(db, found.instance_id, found.run),
        )
    points = found.front or []
    list_moves = None if baseline is None else moves_from(instance, baseline)
    layout = layout_of_run(instance, found, point).layout  # refuses a point that is not there
    paybacks = paybacks_of(instance, points, today)
    if as_json:
        entries = numbered_entries(points, today, list_moves, paybacks)
        print_json(entries if point is None else entries[point - 1])
    elif point is None:
        print(f"{found.instance}: the front of run {found.run} ({found.state})")
        print(front_as_text(points, today, list_moves))
        if paybacks:
            print(f"\n{paybacks_as_text(instance, paybacks)}")
    else:
        print(
            point_as_text(points, point, today, list_moves),
            writers_of(instance).as_text(instance, layout),
            sep="\n\n",
        )


COMMANDS = (front,)
