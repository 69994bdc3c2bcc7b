"""Layout and fleet in turn, each the best for the other, from random starts."""

from ...method import method_for_starts, search_in
from ..keeping import KEEPS

METHOD = method_for_starts(
    "fleet",
    "the layout and the equipment in turn, from random starts",
    search_in(__name__, "FleetSearch"),
    kind="equipment",
    keeps=KEEPS,
    descents_per_start=50_000,
)
