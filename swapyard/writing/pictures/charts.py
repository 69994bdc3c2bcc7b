"""The chart of a search against time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from swapyard_db.queries.layout_queries import Convergence

INK = "#1f5f99"
PLAIN_NUMBERS = FuncFormatter(lambda value, _: f"{value:,.10g}" if abs(value) < 1e8 else f"{value:.4g}")


def draw_convergence(axes: Axes, history: Convergence, objective: str) -> None:
    """Time is logarithmic, as most records come in a search's first moments."""
    axes.set(title=f"Best {objective} against time", xlabel="seconds of search")
    if not history.values:
        return
    end = max(history.end, 0.001)
    seconds = np.clip(history.seconds, end / 1000, None).tolist()
    visible = max(0, seconds.count(seconds[0]) - 1)  # of those before the axis begins, the last
    seconds, values = seconds[visible:], [float(value) for value in history.values[visible:]]
    axes.step([*seconds, end], [*values, values[-1]], where="post", color=INK)
    axes.plot(seconds[-200:], values[-200:], "o", color=INK, markersize=3.5)
    axes.set(xscale="log", xlim=(min(seconds[0], end / 10) / 1.2, end * 1.05))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.xaxis.set_major_formatter(PLAIN_NUMBERS)
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(PLAIN_NUMBERS)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=all(value.is_integer() for value in values)))
    axes.grid(alpha=0.25)
