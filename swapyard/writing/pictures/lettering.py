"""Names on a floor."""

import textwrap

from matplotlib.axes import Axes

_LETTER = 0.6 / 72  # inches of width for each point of size


def fitted(name: str, width: float, height: float) -> tuple[str, float]:
    """A name wrapped to a box of so many inches, in the largest size that breaks no word if there is one."""
    wide = 1 if name.isascii() or max(name) < "\u2e80" else 1.7
    smallest = min(6.5, max(width, height) * 22)
    for size in (11, 10, 9, 8, 7, smallest):
        letters = max(2, int(0.88 * width / (_LETTER * size * wide)))
        lines = max(1, int(0.85 * height * 72 / (1.2 * size)))
        wrapped = textwrap.wrap(name, letters, break_long_words=size == smallest)
        if len(wrapped) <= min(lines, 3) and max(map(len, wrapped)) <= letters:
            break
    return "\n".join(wrapped[:lines]) + "…" * (len(wrapped) > lines), size


def write_name(
    axes: Axes, x: float, y: float, lettering: tuple[str, float], colour: str, turn: int = 0
) -> None:
    """Write a fitted name on a patch of its department's colour, so that no line runs through it."""
    text, size = lettering
    backing = {"boxstyle": "round,pad=0.15", "facecolor": colour, "edgecolor": "none", "alpha": 0.88}
    axes.text(
        x,
        y,
        text,
        ha="center",
        va="center",
        size=size,
        rotation=turn,
        bbox=backing,
        color="#14212e",
        zorder=4,
    )
