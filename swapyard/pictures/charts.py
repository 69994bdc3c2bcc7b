"""The panels that have axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from swapyard_db.queries.layout_queries import Convergence
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.plant.matrices import Array

_INK = "#1f5f99"
_MOST_POINTS = 2500
_PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}" if abs(value) < 1e8 else f"{value:.4g}")


def draw_flow_against_distance(axes: Axes, instance: Instance, layout: Array) -> None:
    """A point for each pair with a flow. A good layout leaves the top right empty."""
    moving = instance.flow != 0
    np.fill_diagonal(moving, False)
    flow, distance = instance.flow[moving], instance.distance[np.ix_(layout, layout)][moving]
    every = max(1, len(flow) // _MOST_POINTS)
    points = np.unique(np.column_stack([distance[::every], flow[::every]]), axis=0)
    axes.scatter(points[:, 0], points[:, 1], s=14, color=_INK, alpha=0.45, linewidths=0)
    axes.set(xlabel="distance between two departments' sites", ylabel="flow between them")
    axes.yaxis.set_major_formatter(_PLAIN)
    axes.grid(alpha=0.25)


def draw_convergence(axes: Axes, history: Convergence, objective: str) -> None:
    """Time is logarithmic, as most records come in a search's first moments."""
    axes.set(title=f"Best {objective} against time", xlabel="seconds of search")
    if not history.values:
        return
    end = max(history.end, 0.001)
    seconds = np.clip(history.seconds, end / 1000, None).tolist()
    visible = max(0, seconds.count(seconds[0]) - 1)  # of those before the axis begins, the last
    seconds, values = seconds[visible:], [float(value) for value in history.values[visible:]]
    axes.step([*seconds, end], [*values, values[-1]], where="post", color=_INK)
    axes.plot(seconds[-200:], values[-200:], "o", color=_INK, markersize=3.5)
    axes.set(xscale="log", xlim=(min(seconds[0], end / 10) / 1.2, end * 1.05))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.xaxis.set_major_formatter(_PLAIN)
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(_PLAIN)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=all(value.is_integer() for value in values)))
    axes.grid(alpha=0.25)
