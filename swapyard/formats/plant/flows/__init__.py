"""Flows from a table: a from-to chart, a list of moves, or the routings of parts."""

from typing import Any


def read_flows(table: Any) -> Any:
    """The matrix, names and shape, until the second chart is read through `read_flow_input`."""
    from .shapes import read_flows

    return read_flows(table)[:3]
