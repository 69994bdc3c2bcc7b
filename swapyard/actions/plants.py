"""Saying what deleting a plant takes away, in the same words on the command line and in the pages."""

from swapyard_db.plants.changing import Deletion
from swapyard_solver.plant.names import listing

from ..writing.text import counted


def consequences(deletion: Deletion) -> list[str]:
    """A line for what goes, and one for each version that stays."""
    lines = []
    if deletion.versions:
        ids = listing(f"id:{version}" for version in deletion.versions)
        lines.append(
            f"{' or '.join(deletion.names)}: {counted(len(deletion.versions), 'version')} ({ids}), "
            f"{counted(len(deletion.runs), 'run')} and {counted(deletion.layouts, 'layout')}"
        )
    return lines + [
        f"only the name {deletion.names[0]} of id:{version}, which stays with its runs and layouts as {name}"
        for version, name in deletion.kept.items()
    ]
