"""What the colours and lines of a scene mean."""

from .shapes import Scene, Shape, dots, line, rectangles
from .styles import Style

SWATCH = (0, 0, 22, 14)


def legend_of(scene: Scene) -> list[tuple[Scene, str]]:
    """A sample of each style in the scene that has a meaning, and that meaning."""
    styles = {item.style.meaning: item.style for item in scene.items if item.style.meaning}
    return [(Scene(SWATCH, [_sample(style)]), meaning) for meaning, style in styles.items()]


def _sample(style: Style) -> Shape:
    paths = {
        "box": rectangles([(2, 2, 18, 10)]),
        "bar": rectangles([(2, 5, 18, 3.5)]),
        "line": line([(3, 7), (19, 7)]),
        "dot": dots([(11, 7)], 4),
    }
    width = 3.5 if style.sample == "line" else style.width
    return Shape(paths[style.sample], style._replace(name="sample", width=width))
