"""Commands that rename and delete."""

import sys
from dataclasses import asdict
from typing import Annotated

from typer import Argument, Option

from swapyard_solver.errors import InputError, SwapyardError

from .options import Connection, Json, print_json


def rename(
    old: Annotated[str, Argument(metavar="OLD", help="A plant's name, or id:N for one version.")],
    new: Annotated[str, Argument(metavar="NEW", help="A name that no other plant has.")],
    connection: Connection,
    as_json: Json = False,
) -> None:
    """Rename a plant, with its versions and runs."""
    from swapyard_db.plants.changing import name_or_id, rename_plant
    from swapyard_solver.plant.names import listing, tidy

    with connection.database() as db:
        versions = rename_plant(db, name_or_id(old), new)
    if as_json:
        print_json({"name": tidy(new), "versions": versions})
    else:
        print(f"renamed {old} to {tidy(new)} ({listing(f'id:{version}' for version in versions)})")


def delete(
    targets: Annotated[
        list[str],
        Argument(metavar="RUN... | NAME", help="Run ids; or a plant's name, or id:N for one version."),
    ],
    connection: Connection,
    discard_best: Annotated[bool, Option("--discard-best", help="Even an instance's best layout.")] = False,
    is_plant: Annotated[bool, Option("--plant", help="NAME is a plant's, even if it is a number.")] = False,
    yes: Annotated[bool, Option("--yes", "-y", help="Delete a plant without asking.")] = False,
    as_json: Json = False,
) -> None:
    """Delete ended runs, except an instance's best layout; or a whole plant."""
    run_ids = None if is_plant else _as_numbers(targets)
    if run_ids is not None:
        _delete_runs(run_ids, connection, discard_best, as_json)
    elif len(targets) > 1:
        raise InputError("give run ids or one plant; put a name that has spaces in quotes")
    else:
        _delete_plant(targets[0], connection, yes, as_json)


def _as_numbers(texts: list[str]) -> list[int] | None:
    try:
        return [int(text) for text in texts]
    except ValueError:
        return None


def _delete_runs(runs: list[int], connection: Connection, discard_best: bool, as_json: bool) -> None:
    from swapyard_db.queue.runs import delete_runs

    with connection.database() as db:
        kept = delete_runs(db, runs, discard_best)
    if as_json:
        print_json([{"run": run, "best_kept": run in kept} for run in runs])
    else:
        for run in runs:
            print(f"deleted run {run}" + ", keeping the instance's best layout" * (run in kept))


def _delete_plant(reference: str, connection: Connection, yes: bool, as_json: bool) -> None:
    from swapyard_db.plants.changing import delete_plant, name_or_id, planned_deletion

    from ..actions.plants import consequences

    plant, agreed = name_or_id(reference), None
    with connection.database() as db:
        if not yes:
            planned = planned_deletion(db, plant)
            planned.require_ended()
            _confirm(consequences(planned))
            agreed = planned.extent
        deletion = delete_plant(db, plant, agreed)
    if as_json:
        print_json({key: value for key, value in asdict(deletion).items() if key != "unfinished"})
    else:
        print("\n".join(f"deleted {line}" for line in consequences(deletion)))


def _confirm(lines: list[str]) -> None:
    print("This deletes, for good:", *lines, sep="\n  ", file=sys.stderr)
    print("Delete? [y/N] ", end="", file=sys.stderr, flush=True)
    answer = sys.stdin.readline() if sys.stdin else ""
    if not answer:
        print(file=sys.stderr)
        raise InputError("there was no answer, so nothing was deleted; --yes deletes without asking")
    if answer.strip().lower() not in ("y", "yes"):
        raise SwapyardError("nothing was deleted")


COMMANDS = (rename, delete)
