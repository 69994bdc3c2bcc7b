"""Putting an instance together from its files and options."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.errors import InputError
from swapyard_solver.plant.grids import near_square
from swapyard_solver.plant.matrices import Array, as_matrix
from swapyard_solver.plant.names import Names
from swapyard_solver.plant.rules import allowed_sites
from swapyard_solver.plant.sites import Sites

from .files import is_frame, is_path, kind_of, layout_from, table_of
from .inputs import Inputs
from .plant import rules
from .plant.document import read_document
from .plant.floor_plan import Floor
from .plant.flows import read_flows
from .plant.layouts import drawn_shape
from .plant.ratings import is_rel_chart, read_ratings
from .plant.sites import grid_floor, read_sites
from .qaplib import read_dat
from .tables.sheet import Sheet
from .tables.source import NamedBytes, Source

log = logging.getLogger("swapyard.formats")


def read_inputs(flows: Any, inputs: Inputs) -> tuple[Instance, Array | None]:
    """The instance, and today's layout if one was given. Logs a line that says what was understood."""
    assembly = _Assembly(flows, inputs)
    instance, today = assembly.build()
    log.info("%s: %s", assembly.origin or instance.name, _summary(instance, assembly.shape, assembly.floor))
    return instance, today


class _Assembly:
    def __init__(self, flows: Any, inputs: Inputs) -> None:
        self._inputs, self._hints, self.origin = inputs, inputs.hints, ""
        self.shape = "flow matrix"
        self._parts = self._first_parts(flows)
        with self._blaming():
            self._parts["flow"] = as_matrix(self._parts["flow"], "flow")
            self._departments = Names.of(
                self._parts.get("departments"), len(self._parts["flow"]), "department"
            )
        self._layout = Source(inputs.layout, self._hints) if is_path(inputs.layout) else inputs.layout
        if isinstance(self._layout, Source) and kind_of(self._layout) == "table":
            self._layout = table_of(self._layout, "layout", self._hints)
        self.floor = self._floor()

    @contextmanager
    def _blaming(self, *others: Any) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            names = [file.name if isinstance(file, NamedBytes) else file for file in (self.origin, *others)]
            files = " with ".join(str(name) for name in names if is_path(name) and name)
            raise InputError(f"{files}: {error}" if files else str(error)) from None

    def _first_parts(self, flows: Any) -> dict[str, Any]:
        if isinstance(flows, Instance):
            kept = ("name", "flow", "sites", "departments", "allowed", "placement", "ratings", "objective")
            return {key: getattr(flows, key) for key in (*kept, "distance_first")}
        if not is_path(flows):
            return (
                self._from_table(table_of(flows, "flows", self._hints))
                if is_frame(flows)
                else {"flow": flows}
            )
        source = Source(flows, self._hints, self._inputs.sheet)
        self.origin, kind = source.name, kind_of(source)
        named = {"name": source.stem[:200]}
        if kind == "sln":
            raise source.error("this is a solution; give the instance first, and this with --layout")
        if kind == "table":
            return named | self._from_table(table_of(source, "flows", self._hints))
        if kind == "json":
            self.shape = "JSON instance"
            return named | read_document(source)
        self.shape = "QAPLIB instance"
        first, second = read_dat(source)
        with self._blaming():
            sites = Sites.from_distances(second)
            if sites.shape is None and (grid := Sites.from_distances(first)).shape is not None:
                return named | {"flow": second, "sites": grid, "distance_first": True}
        return named | {"flow": first, "sites": sites}

    def _from_table(self, table: Sheet) -> dict[str, Any]:
        if self._inputs.shape is None and is_rel_chart(table):
            ratings, labels, _ = read_ratings(table, self._inputs.scale)
            self.shape = "REL chart, whose ratings also stand in for flows"
            rated = None if labels is None else [label.text for label in labels]
            return {"flow": ratings, "departments": rated, "ratings": ratings, "objective": "closeness"}
        flow, names, self.shape = read_flows(table, self._inputs.shape)
        if "chart" in self.shape and np.triu(flow, 1).any() and (flow == flow.T).all():
            self.shape = f"symmetric {self.shape} (both directions count)"
        return {"flow": flow, "departments": names}

    def _floor(self) -> Floor:
        inputs, count = self._inputs, len(self._departments)
        given = self._parts.get("sites", inputs.sites)
        if "sites" in self._parts and (
            inputs.sites is not None or inputs.grid or inputs.metric != "rectilinear"
        ):
            same = inputs.grid and np.array_equal(
                grid_floor(inputs.grid, inputs.metric).sites.distance, given.distance
            )
            if not same:
                with self._blaming():
                    raise InputError("it has its own distances, so --grid, --sites and --metric do not apply")
        if is_path(given) or is_frame(given):
            return read_sites(
                table_of(given, "sites", self._hints), inputs.metric, inputs.floor_height, count
            )
        if given is not None:
            sites = given if isinstance(given, Sites) else Sites.from_distances(given)
            return Floor(
                sites, "a {}x{} grid".format(*sites.shape) if sites.shape else "a distance matrix", {}
            )
        if inputs.grid is not None:
            return grid_floor(inputs.grid, inputs.metric)
        drawn = drawn_shape(self._layout, self._departments) if isinstance(self._layout, Sheet) else None
        floor = grid_floor(drawn or near_square(count), inputs.metric)
        reason = "as the layout is drawn" if drawn else "the smallest near-square one that fits"
        return floor._replace(described=f"{floor.described}, {reason}")

    def build(self) -> tuple[Instance, Array | None]:
        inputs, parts = self._inputs, self._parts
        parts.update(sites=self.floor.sites, departments=self._departments)
        parts.update(
            {key: value for key in ("name", "objective") if (value := getattr(inputs, key)) is not None}
        )
        if is_path(inputs.ratings) or is_frame(inputs.ratings):
            ratings = read_ratings(table_of(inputs.ratings, "ratings", self._hints), inputs.scale)
            parts["ratings"] = ratings.for_departments(self._departments)
        elif inputs.ratings is not None:
            parts["ratings"] = inputs.ratings
        elif inputs.scale is not None and "REL" not in self.shape:
            raise InputError("--scale needs a REL chart; give it with --ratings")
        with self._blaming(inputs.sites):
            plain = Instance(**parts)
        today = None if self._layout is None else layout_from(self._layout, plain, self._hints)
        additions = {"allowed": self._allowed(plain), "placement": self._placement(plain, today)}
        if all(getattr(plain, key) is value for key, value in additions.items()):
            return plain, today
        with self._blaming():
            parts.update(additions, fixed=None, forbidden=None)
            return Instance(**parts), today

    def _allowed(self, plain: Instance) -> Array | None:
        inputs, departments = self._inputs, self._departments
        allowed: dict[int, list[int]] = {}
        forbidden: dict[int, list[int]] = {}
        if inputs.zones is not None:
            allowed, forbidden = rules.read_zones(
                table_of(inputs.zones, "zones", self._hints), departments, self.floor
            )
        for option, found in (("allow", allowed), ("forbid", forbidden)):
            for department, sites in rules.given_rules(
                option, getattr(inputs, option), departments, self.floor
            ):
                found.setdefault(department, []).extend(sites)
        fixed: dict[int, int] = {}
        for department, (site,) in rules.given_rules("fix", inputs.fix, departments, self.floor):
            if fixed.setdefault(department, site) != site:
                raise InputError(
                    f"the rules cannot all be kept: {departments[department]} is fixed to two sites"
                )
        with self._blaming(inputs.zones):
            added = allowed_sites(departments, plain.sites.names, fixed, allowed, forbidden)
        return plain.allowed if added is None else added if plain.allowed is None else added & plain.allowed

    def _placement(self, plain: Instance, today: Array | None) -> Array | None:
        placement, move_cost = self._inputs.placement, self._inputs.move_cost
        costs = [] if plain.placement is None else [plain.placement]
        if is_path(placement) or is_frame(placement):
            placement = rules.read_placement(
                table_of(placement, "placement", self._hints), self._departments, self.floor
            )
        if placement is not None:
            costs.append(as_matrix(placement, "placement", (len(plain.flow), len(plain.sites))))
        if move_cost is not None and today is not None:
            costs.append(
                self._move_costs(move_cost)[:, None] * (today[:, None] != np.arange(len(plain.sites)))
            )
        return sum(costs[1:], costs[0]) if costs else None

    def _move_costs(self, given: Any) -> Array:
        try:
            cost = float(given)
        except (TypeError, ValueError):
            return rules.read_move_costs(table_of(given, "move costs", self._hints), self._departments)
        if not math.isfinite(cost):
            raise InputError(f"a cost of moving must be a finite number or a file, not {given!r}")
        return as_matrix([[cost]], "move cost").ravel()


def _summary(instance: Instance, shape: str, floor: Floor) -> str:
    flow = instance.flow
    total = f"{sum(flow.sum(axis=1, dtype=float).tolist()):.12g}"
    said = f"{shape}, {len(flow)} departments, total flow {total}; "
    said += f"{len(instance.sites)} sites on {floor.described}"
    if instance.allowed is not None:
        choices = instance.allowed.sum(axis=1)
        fixed, zoned = (choices == 1).sum(), ((choices > 1) & (choices < len(instance.sites))).sum()
        said += "; " + ", ".join(
            f"{count} {kind}" for count, kind in ((fixed, "fixed"), (zoned, "zoned")) if count
        )
    return said + "; with placement costs" * (instance.placement is not None)
