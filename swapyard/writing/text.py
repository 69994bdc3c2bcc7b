"""Results as plain text."""

import math
import shlex
import unicodedata
from collections.abc import Sequence

from swapyard_db.queries.records import BestLayout, RunStatus, Solution, StoredLayout
from swapyard_db.queries.summaries import Summary
from swapyard_solver.plant.matrices import Number
from swapyard_solver.problem import Problem
from swapyard_solver.registry import kind_of

from .kinds import writers_of
from .labels import cost_unit, with_unit

FIRST_BOUND = "only a first, loose bound"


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
    if minutes < 2880:
        return f"{minutes // 60} h {minutes % 60} min"
    days = seconds / 86400
    if days < 1000:
        return f"{days:.1f} days"
    return f"{days / 365:,.0f} years" if days < 365_000 else "1,000 years or more"


def rate(per_second: float | None) -> str:
    return "-" if per_second is None else f"{per_second:,.{0 if per_second >= 100 else 1}f}/s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def when(layout: StoredLayout) -> str | None:
    return layout.found_at and layout.found_at[:19].replace("T", " ")


def figure(value: Number | None) -> str:
    """A cost to read. A long fraction is rounded to seven digits in all, or at least two decimals."""
    if value is None:
        return "-"
    if isinstance(value, int) or not 1e-4 < abs(value) < 1e15:
        return str(value)
    if value != round(value, 4):
        value = round(value, max(2, 6 - math.floor(math.log10(abs(value)))))
    return str(value).removesuffix(".0")


def scores(cost: Number | None, closeness: Number | None, labelled_by: Problem | None = None) -> str:
    if cost is None:
        return "no layout yet"
    return with_unit(f"cost {figure(cost)}", None if labelled_by is None else cost_unit(labelled_by)) + (
        "" if closeness is None else f", closeness {figure(closeness)}"
    )


def saving(run: RunStatus) -> str | None:
    if run.saving is None or not run.baseline_cost:
        return None
    verb, share = "saves" if run.saving >= 0 else "adds", abs(run.saving / run.baseline_cost)
    return f"{verb} {figure(abs(run.saving))} ({share:.1%}) on today's {figure(run.baseline_cost)}"


def floor(instance: Problem, solution: Solution) -> str:
    """Where each department is, drawn if the floor allows."""
    if solution.cost is None:
        return ""
    return writers_of(instance).as_text(instance, kind_of(instance).layout_of(instance, solution.as_dict()))


def run_report(instance: Problem, run: RunStatus) -> str:
    done = counted(run.starts_done, "start" if run.work_left is None else "job")
    effort = f"{done} of {run.method} in {duration(run.seconds)}, seed {run.seed}"
    state = run.state if run.reason is None else f"{run.state} ({run.reason})"
    unfinished = not run.optimal and run.work_left
    lines = [
        f"{run.instance}: {scores(run.cost, run.closeness, instance)}",
        saving(run),
        _payback(instance, run),
        guarantee(run),
        f"estimated work left to a proof, on one core: {duration(run.work_left)}" if unfinished else None,
        floor(instance, run),
        _front_line(run),
        f"run {run.run} {state}: {effort}",
    ]
    return "\n".join(line for line in lines if line)


def _payback(instance: Problem, run: RunStatus) -> str | None:
    if run.saving is None or instance.annotations.move_costs is None:
        return None
    from ..explaining.accounts import payback_of
    from ..explaining.sections import payback_line

    payback = payback_of(instance, kind_of(instance).layout_of(instance, run.as_dict()), run.saving)
    return payback_line(instance, payback) if payback and payback.move_cost else None


def _front_line(run: RunStatus) -> str | None:
    if not run.front:
        return None
    from ..trade_off import front_summary

    return f"{front_summary(run.front)}; `swapyard front {shlex.quote(run.instance)}` lists it"


def _percent_rounded_up(share: float) -> str:
    """So that "at most" stays true: to one decimal, or to one digit if that would be none."""
    decimals = max(1, -math.floor(math.log10(100 * share)))
    return f"{math.ceil(round(100 * share * 10**decimals, 9)) / 10**decimals:.{decimals}f}%"


def guarantee(found: RunStatus | BestLayout) -> str | None:
    """What is proven about a run's or an instance's best layout, if anything."""
    return "optimal" if found.optimal else guarantee_for(found.cost, found.closeness, found)


def guarantee_for(cost: Number | None, closeness: Number | None, known: RunStatus | BestLayout) -> str | None:
    """What is proven about any layout of an instance, given what is `known` of that instance."""
    if closeness is not None and known.upper_bound is not None:
        bound, gap = known.upper_bound, known.upper_bound - closeness
        direction, stated = "below", f"upper bound {bound}"
        positive = closeness > 0
    elif cost is not None and (least := known.cost if known.optimal else known.lower_bound) is not None:
        bound, gap = least, cost - least
        direction, stated = "above", f"lower bound {bound}"
        positive = bound > 0
    else:
        return None
    if gap <= 0:
        return "optimal"
    # A share of the optimum means nothing unless that is known to be positive.
    return (
        f"at most {_percent_rounded_up(gap / bound)} {direction} optimal ({stated})" if positive else stated
    )


def _against_published(best: BestLayout) -> str | None:
    if best.published_cost is None:
        return None
    if best.new_record:
        return f"NEW RECORD, below the published {best.published_cost}"
    if best.cost is not None and best.cost < best.published_cost:  # a second-hand figure, which may be stale
        return f"below the listed cost of {best.published_cost}"
    if best.published_cost == best.cost:
        return "equals the published best"
    if best.gap_percent is None:
        return f"above the published {best.published_cost}"
    return f"{_gap(best.gap_percent)} above the published {best.published_cost}"


def standing(best: BestLayout) -> str | None:
    """How a best cost compares. Only a proof makes it optimal."""
    if best.cost is None:
        return None
    if best.proof == "published":
        return "optimal (published proof)"
    if best.optimal and not best.new_record:
        return "optimal"
    caveat = f"{FIRST_BOUND}, which --method exact tightens" if has_only_first_bound(best) else None
    return "; ".join(filter(None, (_against_published(best), guarantee(best), caveat))) or None


def has_only_first_bound(best: BestLayout) -> bool:
    """Whether the stated gap rests on the bound that needs no search, so that it says little."""
    return best.loose_bound and not best.optimal


def summary_cells(rows: Sequence[Summary]) -> list[list[str]]:
    """A summary's headings and then its rows, without the columns that no row has a use for."""
    table = [
        {
            "id": str(row.instance_id),
            "instance": row.instance,
            "method": row.method,
            "runs": str(row.runs),
            "unfinished": str(row.unfinished or "-"),
            "best cost": figure(row.best_cost),
            "mean cost": figure(row.mean_cost),
            "best closeness": figure(row.best_closeness),
            "mean closeness": figure(row.mean_closeness),
            "published": figure(row.published_cost),
            "best gap": _gap(row.gap_percent),
            "mean gap": _gap(row.mean_gap_percent),
            "reached": f"{row.times_reached} of {row.runs}",
            "time to best": _fine_duration(row.seconds_to_best),
        }
        for row in rows
    ]
    headings = [
        heading
        for heading in (table[0] if table else ())
        if heading == "instance" or any(cells[heading] != "-" for cells in table)
    ]
    return [headings, *([cells[heading] for heading in headings] for cells in table)]


def _fine_duration(seconds: float | None) -> str:
    """Small instances are solved in milliseconds, which `duration` would show as none."""
    return f"{1000 * seconds:.1f} ms" if seconds is not None and seconds < 0.1 else duration(seconds)


def _gap(percent: float | None) -> str:
    """Three digits, so that a small gap is never shown as none."""
    return "-" if percent is None else f"{percent:{'.3g' if abs(percent) < 100 else '.0f'}}%"
