"""Tables from values in Python: pandas frames and series, and mappings."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .cells import cell_text
from .places import Place
from .rows import Row, bounded
from .sheet import Sheet


def frame_table(frame: Any, name: str) -> Sheet:
    """A pandas frame as it would be saved, with its index if that names its rows."""
    if frame.index.nlevels > 1:  # as groupby gives
        frame = frame.reset_index(allow_duplicates=True)
    same_names = set(map(str, frame.index)) == set(map(str, frame.columns))
    named = frame.index.name is not None and frame.index.name not in frame.columns
    labelled = same_names or named or frame.index.dtype.kind not in "iu"
    origin = Place(name)

    def rows() -> Iterator[Row]:
        corner = [str(frame.index.name or "name")] if labelled else []
        yield bounded(origin, 1, corner + [value_text(column) for column in frame.columns])
        for number, values in enumerate(frame.itertuples(index=labelled, name=None), 2):
            yield Row(number, [value_text(value) for value in values])

    return Sheet(origin, rows, None, "point")


def mapping_table(mapping: Mapping[Any, Any], name: str, headings: tuple[str, str]) -> Sheet:
    """A mapping or a pandas series as a list of two columns."""
    pairs = [headings, *mapping.items()]
    rows = [Row(number, [value_text(key), value_text(value)]) for number, (key, value) in enumerate(pairs, 1)]
    return Sheet(Place(name), lambda: iter(rows), None, "point")


def value_text(value: Any) -> str:
    """A value from Python or JSON as the text of a cell."""
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    if isinstance(value, np.floating):
        return cell_text(float(value))
    if isinstance(value, list | tuple):  # the stops of a route
        return " > ".join(map(value_text, value))
    return "" if type(value).__name__ in ("NAType", "NaTType") else cell_text(value)
