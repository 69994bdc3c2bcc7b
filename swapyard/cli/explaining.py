"""The command that says why a layout is better."""

from typing import Annotated

from .options import Connection, Json, Name, Point, option, print_json


def explain(
    name: Name,
    connection: Connection,
    point: Point = None,
    run: Annotated[int | None, option("RUN", "That run's layout, not the best of all.", "--run")] = None,
    plot: Annotated[str | None, option("OUT", "Draw intensity against distance, as .svg or .png.")] = None,
    as_json: Json = False,
) -> None:
    """Say what the best layout saves on today's, by which moves, and how surely."""
    from ..actions.layouts import layout_to_explain
    from ..actions.queries import instance_named
    from ..explaining import explain
    from ..explaining.sections import intensity_chart, sections_of
    from ..writing.pictures import KINDS, save_scene
    from ..writing.saving import checked_output
    from ..writing.text import columns, scores

    if plot is not None:
        checked_output(plot, KINDS)
    with connection.database() as db:
        chosen = layout_to_explain(db, instance_named(db, name, run), run, point)
    problem = chosen.instance
    why = explain(problem, chosen.layout, chosen.today)
    if as_json:
        print_json(why.as_dict())
    else:
        print(f"{problem.name}: {scores(why.cost, why.closeness, problem)}")
        for title, lines, table in sections_of(problem, why):
            print(f"\n{title}", *([] if table is None else [columns(table.as_cells())]), *lines, sep="\n")
    if plot is not None:
        save_scene(intensity_chart(why), plot)


COMMANDS = (explain,)
