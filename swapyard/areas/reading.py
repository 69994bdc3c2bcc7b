"""Putting an instance of unequal areas together from its files and options."""

import logging
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.errors import InputError
from swapyard_solver.geometry.floor import Floor, positive_length
from swapyard_solver.plant.names import Names, listing, name_key

from ..formats.files import file_name, is_file, is_table, read_table, table_of, whole_file
from ..formats.flow_reading import FlowInput, given_ratings, read_flow_input
from ..formats.inputs import Inputs
from ..formats.tables.frames import mapping_table
from ..formats.tables.places import blaming
from ..formats.tables.source import Source
from ..formats.values import is_mapping
from ..kinds import Layout
from .claiming import areas_document, has_areas_sheet, refuse_options_for_sites
from .document import arguments_from, fields_of
from .floors import NamedFloor, plain_floor, read_plan
from .layouts import GivenLayout
from .painting import Painting
from .rules import read_rules
from .sizes import Size, Sizes, read_sizes

log = logging.getLogger("swapyard.formats")

_SIZE_ROLES = {"area", "width", "length"}


def read_areas(flows: Any, inputs: Inputs) -> tuple[AreaInstance, Layout | None]:
    """The instance, and today's layout if one was given. Logs a line that says what was understood."""
    refuse_options_for_sites(inputs)
    if inputs.cell is not None:
        positive_length(inputs.cell, "the size of a cell")
    document = fields_of(flows) if isinstance(flows, AreaInstance) else areas_document(flows, inputs)
    assembly = _Assembly(flows, inputs)
    if document is None:
        assembly.read_tables()
    else:
        assembly.read_whole(document)
    instance, today = assembly.build()
    if isinstance(flows, AreaInstance) and _changes_nothing(inputs):
        instance = flows  # so that rounding cannot give it another fingerprint
    if inputs.min_wall is not None and instance.ratings is None:
        raise InputError("--min-wall is for closeness, so it needs a REL chart; give it with --ratings")
    summary = _summary(instance, assembly.shape, assembly.floor, assembly.sizes)
    log.info("%s: %s", assembly.origin or instance.name, summary)
    _warn_of_reshaping(instance, assembly.sizes, file_name(inputs.areas) or assembly.origin)
    return instance, today


def _changes_nothing(inputs: Inputs) -> bool:
    """Whether no option is given but today's layout."""
    given = {option for option, value in vars(inputs).items() if value is not None}
    return given <= {"layout", "metric", "floor_height"} and inputs.metric == "rectilinear"


class _Assembly:
    """Gathers the arguments of `AreaInstance`."""

    floor: NamedFloor

    def __init__(self, flows: Any, inputs: Inputs) -> None:
        self._flows, self._inputs = flows, inputs
        self.origin, self.shape = file_name(flows), "instance of areas"
        self._arguments: dict[str, Any] = {}
        self._layout: GivenLayout | None = None
        self.sizes = Sizes({})

    def read_whole(self, document: dict[str, Any]) -> None:
        """Read a JSON document that has its own flows and areas."""
        inputs = self._inputs
        for option in ("areas", "volumes", "unit_costs", "columns", "shape", "sheet"):
            if getattr(inputs, option) is not None:
                raise InputError(f"the instance has its own flows and areas, so --{option} does not apply")
        with blaming(self.origin):
            self._arguments = arguments_from(document)
            own = AreaInstance(**self._arguments)
        self._arguments.update(departments=own.departments, areas=own.areas)
        self._read_layout(own.departments)
        has_floor = "floor" in self._arguments
        if has_floor and (inputs.floor is not None or inputs.sites is not None):
            raise InputError("the instance has its own floor, so --floor and --sites do not apply")
        if has_floor:
            self.floor = NamedFloor(own.floor, "floor", inputs.cell or own.floor.cell)
        else:
            self.floor = self._floor(own.areas)

    def read_tables(self) -> None:
        """Read flows in any form, and areas from a table, a sheet or a painted layout."""
        given = self._given_sizes()
        found, own_columns = self._read_flows(given)
        self.origin, self.shape = found.origin, found.shape
        if "sites" in found.arguments:
            with blaming(self.origin):
                raise InputError("it has its own sites and distances, so areas do not apply")
        if given is not None:
            self.sizes = self._read_sizes(given, found.departments, own_columns)
        sizes = self.sizes.by_name
        departments = self._with_those_listed(self._named_by(sizes, found), sizes)
        self._read_layout(departments)
        sizes = sizes or self._painted_sizes(departments)
        by_position = {departments.find(name): size for name, size in sizes.items()}
        areas, aspects, widths, _ = zip(*(by_position[k] for k in range(len(departments))), strict=True)
        added = (0, len(departments) - len(found.departments))
        self._arguments = {
            key: found.arguments[key] for key in found.arguments.keys() & {"name", "objective"}
        }
        self._arguments.update(
            flow=np.pad(found.flow, added),
            ratings=None if found.ratings is None else np.pad(found.ratings, added),
            departments=departments,
            areas=areas,
            max_aspect=aspects,
            min_width=widths,
        )
        self.floor = self._floor(np.array(areas))

    def _given_sizes(self) -> Any:
        """What holds the areas, if anything does. A file is opened once, as it may be a pipe."""
        given, hints = self._inputs.areas, self._inputs.hints
        if given is None and has_areas_sheet(self._flows, self._inputs):
            return whole_file(self._flows, hints)
        return Source(given, hints) if is_file(given) else given

    def _read_flows(self, sizes: Any) -> tuple[FlowInput, dict[str, str]]:
        """The flows, and the part of --columns that is about the table of sizes."""
        inputs, chosen = self._inputs, self._inputs.chosen_columns
        if inputs.ratings is not None:  # they are read later, as they may name departments with no flow
            inputs = replace(inputs, ratings=None, scale=None)

        def read_without(roles: set[str]) -> FlowInput:
            columns = {role: heading for role, heading in chosen.items() if role not in roles}
            return read_flow_input(self._flows, replace(inputs, columns=columns or None))

        roles = _SIZE_ROLES | {"department"}
        own = {role: heading for role, heading in chosen.items() if role in roles}
        if own.keys() == {"department"}:  # which may be a column of the flows, of the sizes, or of both
            if not self._has_heading(sizes, own["department"]):
                return read_without(set()), {}
            with suppress(InputError):
                return read_without(set()), own
        return read_without(roles), own

    def _has_heading(self, sizes: Any, heading: str) -> bool:
        rows = table_of(sizes, "areas", self._inputs.hints).head if is_table(sizes) else []
        return any(name_key(text) == name_key(heading) for row in rows for text in row.texts)

    def _read_sizes(self, given: Any, known: Names, chosen: dict[str, str]) -> Sizes:
        if is_table(given):
            return read_table(
                given, "areas", self._inputs.hints, lambda table: read_sizes(table, known, chosen)
            )
        if not is_mapping(given):
            if np.shape(given) != (len(known),):
                raise InputError(
                    f"areas must be a file, a mapping of names, or {len(known)} numbers in order"
                )
            given = dict(zip(known, given, strict=True))
        return read_sizes(mapping_table(given, "areas", ("department", "area")), known, {})

    def _named_by(self, sizes: dict[str, Size], flows: FlowInput) -> Names:
        """The departments of the flows. Those of a bare matrix take the names of the sizes, in order."""
        if flows.named or len(sizes) != len(flows.departments) or any(map(flows.departments.has, sizes)):
            return flows.departments
        log.warning("the flows name no departments, so their rows were taken in order as %s", listing(sizes))
        return Names.of(sizes, len(sizes), "department")

    def _with_those_listed(self, flowing: Names, sizes: dict[str, Size]) -> Names:
        """The departments of the flows, and then those that only the areas list."""
        if not sizes:
            return flowing
        source = file_name(self._inputs.areas) or self.origin
        with blaming(source):
            listed = Names.of(sizes, len(sizes), "department")
            added = [name for name in listed if not flowing.has(name)]
            if missing := [name for name in flowing if not listed.has(name)]:
                unmatched = f"; the areas list {listing(added)}, which the flows do not" if added else ""
                raise InputError(f"no area is given for {listing(missing)}{unmatched}")
        if added:
            log.warning("%slaid out with no flow: %s", source and f"{source}: ", listing(added, 20))
        return Names.of([*flowing, *added], len(flowing) + len(added), "department")

    def _read_layout(self, departments: Names) -> None:
        if self._inputs.layout is not None:
            self._layout = GivenLayout(self._inputs.layout, departments, self._inputs.hints)

    @property
    def _painting(self) -> Painting | None:
        return None if self._layout is None else self._layout.painting

    def _painted_sizes(self, departments: Names) -> dict[str, Size]:
        painting, cell = self._painting, self._inputs.cell
        if painting is None or cell is None:
            raise InputError(
                "--floor, --cell, --max-aspect and --min-wall are for departments of unequal area; give "
                "those with --areas FILE, a sheet called Areas, or a painted --layout and its --cell"
            )
        self.shape += " with areas as they are painted today"
        counts = painting.cell_counts().tolist()
        return {name: Size(count * cell**2) for name, count in zip(departments, counts, strict=True)}

    def _floor(self, areas: np.ndarray) -> NamedFloor:
        inputs, cell, painting = self._inputs, self._inputs.cell, self._painting
        if inputs.sites is not None and cell is not None:
            read = partial(read_plan, cell=cell, area=areas.sum())
            return read_table(inputs.sites, "sites", inputs.hints, read)
        floor = None if inputs.floor is None else plain_floor(inputs.floor, cell)
        if painting is not None:
            cell = cell or painting.cell_size(floor.floor if floor else None, areas)
            return painting.marked_on(floor, cell) if floor else painting.own_floor(cell)
        chosen = Floor.near_square(float(areas.sum()))
        return floor or NamedFloor(chosen, "floor, chosen as near-square since none was given", cell)

    def build(self) -> tuple[AreaInstance, Layout | None]:
        inputs = self._inputs
        arguments: dict[str, Any] = {**self._arguments, "floor": self.floor.floor}
        departments = arguments["departments"]
        given = {
            "name": inputs.name,
            "objective": inputs.objective,
            "metric": None if inputs.metric == "rectilinear" else inputs.metric,
            "default_aspect": inputs.max_aspect,
            "least_wall": inputs.min_wall,
            "ratings": None if inputs.ratings is None else given_ratings(departments, inputs),
        }
        arguments |= {key: value for key, value in given.items() if value is not None}
        today = None if self._layout is None else self._layout.on(departments, self.floor, arguments["areas"])
        for rule, places in read_rules(inputs, departments, self.floor, today).items():
            own = {departments.find(name): place for name, place in arguments.get(rule, {}).items()}
            arguments[rule] = {k: [*own.get(k, []), *places.get(k, [])] for k in own.keys() | places.keys()}
        with blaming(*dict.fromkeys((self.origin, file_name(inputs.areas), file_name(inputs.sites)))):
            try:
                return AreaInstance(**arguments), today
            except InputError as error:
                if self.sizes.unit is None or (inputs.floor is None and inputs.cell is None):
                    raise
                unit = self.sizes.unit.plural
                raise InputError(
                    f"{error} (the sizes are in {unit}, and so are --floor and --cell)"
                ) from None


def _warn_of_reshaping(instance: AreaInstance, sizes: Sizes, source: str) -> None:
    """Name the departments whose listed sides break their limits, so that no layout can keep that shape."""
    reshaped = []
    for name, size in sizes.by_name.items():
        k = instance.departments.find(name)
        if size.sides is not None and k not in instance.fixed:
            short, long = sorted(size.sides)
            if long > short * instance.max_aspect[k] * (1 + 1e-9) or short < instance.min_width[k]:
                reshaped.append(f"{name} ({size.sides[0]:g} x {size.sides[1]:g})")
    if reshaped:
        log.warning(
            "%s%s will be reshaped: a width and a length give only an area, and the shape must meet "
            "`max aspect` and `min width`; set those columns, or keep a shape and its place with --fix",
            source and f"{source}: ",
            listing(reshaped, 20),
        )


def _summary(instance: AreaInstance, shape: str, floor: NamedFloor, sizes: Sizes) -> str:
    total, held = float(instance.areas.sum()), instance.held_to_default
    spare = max(0.0, 1 - total / instance.floor.area)
    parts = [
        f"{shape}, {instance.size} departments, total flow {instance.flow.sum(dtype=float):.12g}",
        f"total area {total:.12g} on a {floor.size} {floor.described}, {spare:.0%} spare",
        f"{instance.metric} distance between centroids",
    ]
    if sizes.unit is not None:
        how = "converted to" if sizes.was_converted else "in"
        parts.append(f"sizes {how} {sizes.unit.named()} and {sizes.unit.named(2)} ({sizes.unit.symbol}²)")
    if any(size.sides for size in sizes.by_name.values()):
        parts.append("widths and lengths give only areas, so any department may be reshaped")
    if held.any():
        parts.append(f"{held.sum()} with no shape limit held to aspect {instance.max_aspect[held][0]:g}")
    rules = {"fixed": len(instance.fixed), "zoned": len(instance.barred)}
    if any(rules.values()):
        parts.append(", ".join(f"{count} {kind}" for kind, count in rules.items() if count))
    if instance.ratings is not None:
        parts.append(f"neighbours share a wall of at least {instance.least_wall:g}")
    return "; ".join(parts)
