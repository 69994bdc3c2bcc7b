"""Results as plain text."""

import textwrap
import unicodedata
from collections.abc import Sequence

from swapyard_db.queries.records import BestLayout, RunStatus, StoredLayout
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.plant.matrices import Number

from .formats.writing import drawn


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def columns(rows: Sequence[Sequence[object]]) -> str:
    cells = [["-" if cell is None else str(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    padded = (
        (cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        for row in cells
    )
    return "\n".join("  ".join(row).rstrip() for row in padded)


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    if seconds < 100:
        return f"{seconds:.{2 if seconds < 1 else 1}f} s"
    minutes = round(seconds) // 60
    if minutes < 60:
        return f"{minutes} min {round(seconds) % 60} s"
    return f"{minutes // 60} h {minutes % 60} min" if minutes < 2880 else f"{seconds / 86400:,.1f} days"


def rate(per_second: float | None) -> str:
    return "-" if per_second is None else f"{per_second:,.{0 if per_second >= 100 else 1}f}/s"


def when(layout: StoredLayout) -> str | None:
    return layout.found_at and layout.found_at[:19].replace("T", " ")


def scores(cost: Number | None, closeness: Number | None) -> str:
    if cost is None:
        return "no layout yet"
    return f"cost {cost}" + ("" if closeness is None else f", closeness {closeness}")


def saving(run: RunStatus) -> str | None:
    if run.saving is None or not run.baseline_cost:
        return None
    verb = "saves" if run.saving >= 0 else "adds"
    return (
        f"{verb} {abs(run.saving)} ({abs(run.saving / run.baseline_cost):.1%}) on today's {run.baseline_cost}"
    )


def floor(instance: Instance, layout: dict[str, str] | None) -> str:
    """The layout as a grid of names or, off a grid, as department=site."""
    if layout is None:
        return ""
    if cells := drawn(instance, instance.positions(layout)):
        return columns(cells)
    if all(name.isdecimal() for name in layout):
        pairs = " ".join(f"{name}={site}" for name, site in layout.items())
        return "department=site\n" + textwrap.fill(pairs, 100, break_on_hyphens=False)
    return columns([("department", "site"), *layout.items()])


def run_report(instance: Instance, run: RunStatus) -> str:
    effort = f"{run.starts_done:,} starts of {run.method} in {duration(run.seconds)}, seed {run.seed}"
    state = run.state if run.reason is None else f"{run.state} ({run.reason})"
    lines = [
        f"{run.instance}: {scores(run.cost, run.closeness)}",
        saving(run),
        floor(instance, run.layout),
        f"run {run.run} {state}: {effort}",
    ]
    return "\n".join(line for line in lines if line)


def standing(best: BestLayout) -> str | None:
    """How a best cost compares. Only a proof makes it optimal."""
    if best.cost is None:
        return None
    if best.optimal:
        return "optimal"
    if best.new_record:
        return f"NEW RECORD, below the published {best.published_cost}"
    if best.published_cost == best.cost:
        return "equals the published best"
    if best.published_cost is not None:
        gap = (
            ""
            if best.gap_percent is None
            else f"{best.gap_percent:.3g}% "
            if best.gap_percent < 100
            else f"{best.gap_percent:.0f}% "
        )
        return f"{gap}above the published {best.published_cost}"
    return None if best.lower_bound is None else f"lower bound {best.lower_bound}"
