"""The units that figures are given in, as far as a plant's labels say."""

from swapyard_solver.problem import Problem


def per_period(problem: Problem) -> str:
    """Such as "a year"."""
    period = problem.annotations.period
    return (
        f"{'an' if period.lower().startswith(('a', 'e', 'i', 'o', 'hour')) else 'a'} {period}"
        if period
        else ""
    )


def cost_unit(problem: Problem) -> str:
    """Such as "EUR a year", or "flow x m a year" where cost is not money."""
    known, is_money = problem.annotations, problem.plain is not problem
    unit = known.currency or (f"flow x {known.length_unit}" if known.length_unit and not is_money else "")
    return f"{unit} {per_period(problem)}".strip() if unit or is_money else ""


def with_unit(figure: str, unit: str | None) -> str:
    return f"{figure} {unit}" if unit else figure


def heading(words: str, unit: str | None) -> str:
    return f"{words} ({unit})" if unit else words


def periods(count: float, problem: Problem) -> str:
    """A length of time. Less than two years is given in months."""
    period = problem.annotations.period or "period"
    if period == "year" and count < 2:
        count, period = 12 * count, "month"
    return f"{count:,.1f} {period}s"
