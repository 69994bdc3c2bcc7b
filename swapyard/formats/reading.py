"""Putting an instance together from its files and options."""

import logging
import math
from typing import Any

import numpy as np

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.errors import InputError
from swapyard_solver.plant.doubts import warn_if_triangular
from swapyard_solver.plant.frames import aligned_matrix, has_labels, is_frame
from swapyard_solver.plant.grids import near_square
from swapyard_solver.plant.matrices import Array, as_matrix
from swapyard_solver.plant.places import allowed_sites, site_rules
from swapyard_solver.plant.sites import Sites

from .files import file_name, is_file, is_table, kind_of, layout_from, read_table, table_of
from .flow_reading import FlowInput, read_flow_input
from .inputs import Inputs
from .plant.floor_plan import Floor
from .plant.headings import SITE, SITE_ROLES, role_of
from .plant.layouts import floor_as_drawn
from .plant.rules import read_move_costs, read_placement, read_zones
from .plant.sites import grid_floor, read_sites
from .tables.frames import mapping_table
from .tables.places import blaming
from .tables.source import Source
from .values import holds_only_numbers, is_mapping, is_matrix_frame

log = logging.getLogger("swapyard.formats")


def read_inputs(flows: Any, inputs: Inputs) -> tuple[Instance, Array | None]:
    """The instance, and today's layout if one was given. Logs a line that says what was understood."""
    found = read_flow_input(flows, inputs)
    assembly = _Assembly(found, inputs)
    instance, today = assembly.build()
    log.info("%s: %s", found.origin or instance.name, _summary(instance, found.shape, assembly.floor))
    if not isinstance(flows, Instance):  # which gave its warnings when it was made
        _warn_of_doubts(instance, found)
    return instance, today


class _Assembly:
    """Adds the sites, the rules and the costs of placing and moving to the flows."""

    def __init__(self, flows: FlowInput, inputs: Inputs) -> None:
        self._flows, self._inputs, self._hints = flows, inputs, inputs.hints
        self._departments = flows.departments
        # Opened once, as it may be a pipe, and may give the grid as well as the layout.
        self._layout: Any = Source(inputs.layout, self._hints) if is_file(inputs.layout) else inputs.layout
        self.floor = self._floor()

    def _floor(self) -> Floor:
        inputs, count = self._inputs, len(self._departments)
        given: Any = self._flows.arguments.get("sites", inputs.sites)
        if "sites" in self._flows.arguments:
            self._require_no_other_sites(given)
        if is_table(given) and not is_matrix_frame(given):
            options = inputs.metric, inputs.floor_height, count, inputs.chosen_columns
            return read_table(given, "sites", self._hints, lambda table: read_sites(table, *options))
        if inputs.chosen_columns.keys() & SITE_ROLES:
            raise InputError("--columns names columns of sites, but --sites gives no list of them")
        if given is not None:
            return _given_floor(given, inputs.metric)
        if inputs.grid is not None:
            return grid_floor(inputs.grid, inputs.metric)
        if drawn := self._floor_as_drawn():
            return drawn
        floor = grid_floor(near_square(count), inputs.metric)
        return floor._replace(described=f"{floor.described}, the smallest near-square one that fits")

    def _require_no_other_sites(self, own: Sites) -> None:
        inputs = self._inputs
        if inputs.grid is None:
            agrees = inputs.sites is None and inputs.metric == "rectilinear"
        else:
            agrees = np.array_equal(grid_floor(inputs.grid, inputs.metric).sites.distance, own.distance)
        if not agrees:
            with blaming(self._flows.origin):
                raise InputError("it has its own distances, so --grid, --sites and --metric do not apply")

    def _floor_as_drawn(self) -> Floor | None:
        if not isinstance(self._layout, Source) or kind_of(self._layout) != "table":
            return None
        table = table_of(self._layout, "layout", self._hints)
        return floor_as_drawn(table, self._departments, self._inputs.metric)

    def build(self) -> tuple[Instance, Array | None]:
        inputs, flows = self._inputs, self._flows
        arguments: dict[str, Any] = {"flow": flows.flow, "departments": self._departments, **flows.arguments}
        arguments.update(sites=self.floor.sites, ratings=flows.ratings, warn=False)
        for key in ("name", "objective"):
            if getattr(inputs, key) is not None:
                arguments[key] = getattr(inputs, key)
        with blaming(flows.origin, file_name(inputs.sites)):
            plain = Instance(**arguments)
        today = None if self._layout is None else layout_from(self._layout, plain, self._hints)
        allowed, placement = self._allowed(plain), self._placement(plain, today)
        if allowed is plain.allowed and placement is plain.placement:
            return plain, today
        arguments.update(allowed=allowed, placement=placement, fixed=None, forbidden=None)
        with blaming(flows.origin):
            return Instance(**arguments), today

    def _allowed(self, plain: Instance) -> Array | None:
        inputs, departments, floor = self._inputs, self._departments, self.floor
        rules = {
            option: site_rules(option, getattr(inputs, option), departments, floor.sites, floor.zones)
            for option in ("fix", "allow", "forbid")
        }
        if inputs.zones is not None:
            zones = read_table(
                inputs.zones, "zones", self._hints, lambda table: read_zones(table, departments, floor)
            )
            for option, listed in zones.items():
                rules[option] += listed
        if not any(rules.values()):
            return plain.allowed
        with blaming(self._flows.origin, file_name(inputs.zones)):
            return allowed_sites(departments, floor.sites.names, **rules, within=plain.allowed)

    def _placement(self, plain: Instance, today: Array | None) -> Array | None:
        costs = [] if plain.placement is None else [plain.placement]
        if self._inputs.placement is not None:
            costs.append(self._placement_costs(self._inputs.placement))
        if self._inputs.move_cost is not None and today is not None:
            is_a_move = today[:, None] != np.arange(len(plain.sites))
            costs.append(self._move_costs(self._inputs.move_cost)[:, None] * is_a_move)
        return sum(costs[1:], costs[0]) if costs else None

    def _placement_costs(self, given: Any) -> Array:
        departments, floor = self._departments, self.floor
        is_list = is_frame(given) and any(role_of(str(heading)) is SITE for heading in given.columns)
        if not is_table(given) or (holds_only_numbers(given) and not is_list):
            return aligned_matrix(given, "placement", departments, floor.sites.names)
        return read_table(
            given, "placement", self._hints, lambda table: read_placement(table, departments, floor)
        )

    def _move_costs(self, given: Any) -> Array:
        """What each department costs to move, or one cost for all."""
        departments = self._departments
        if is_mapping(given):
            return read_move_costs(mapping_table(given, "move costs", ("department", "cost")), departments)
        if isinstance(given, list | tuple | np.ndarray) and np.ndim(given):
            return as_matrix([given], "move cost", (1, len(departments))).ravel()
        try:
            cost = float(given)
        except (TypeError, ValueError):
            return read_table(
                given, "move costs", self._hints, lambda table: read_move_costs(table, departments)
            )
        if not math.isfinite(cost):
            raise InputError(f"a cost of moving must be a finite number or a file, not {given!r}")
        return as_matrix([[cost]], "move cost").ravel()


def _given_floor(given: Any, metric: str) -> Floor:
    """The floor of a `Sites`, or of a matrix of distances in any form."""
    if is_frame(given) and metric != "rectilinear":
        raise InputError("a distance matrix is used as it stands, so --metric does not apply")
    names = list(given.index) if is_frame(given) and not has_labels(given) else None
    sites = given if isinstance(given, Sites) else Sites.from_distances(given, names)
    return Floor(sites, "a {}x{} grid".format(*sites.shape) if sites.shape else "a distance matrix", {})


def _warn_of_doubts(instance: Instance, flows: FlowInput) -> None:
    instance.warn_of_lost_precision()
    if flows.shape != "QAPLIB instance":  # whose second matrix may well be the flows
        warn_if_triangular(instance.distance)
    if instance.sites.names == instance.departments and np.array_equal(instance.flow, instance.distance):
        log.warning("the distances are the same as the flows; was one table given for both?")


def _summary(instance: Instance, shape: str, floor: Floor) -> str:
    total = sum(instance.flow.sum(axis=1, dtype=float).tolist())
    parts = [
        f"{shape}, {len(instance.flow)} departments, total flow {total:.12g}",
        f"{len(instance.sites)} sites on {floor.described}",
    ]
    if instance.allowed is not None:
        choices = instance.allowed.sum(axis=1)
        counts = {"fixed": (choices == 1).sum(), "zoned": ((choices > 1) & (choices < instance.size)).sum()}
        parts.append(", ".join(f"{count} {kind}" for kind, count in counts.items() if count))
    if instance.placement is not None:
        parts.append("with placement costs")
    return "; ".join(parts)
