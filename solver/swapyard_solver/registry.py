"""Every search method and every kind of problem, one line each. Importing this does not import Numba."""

from dataclasses import replace
from functools import cache
from importlib import import_module

from .errors import InputError
from .kind import Kind
from .method import Method, Request
from .plant.plant import Plant
from .problem import Problem

# Each is a folder whose `__init__.py` declares METHOD.
_METHOD_FOLDERS = (
    ".assignment.costmin",
    ".assignment.craft",
    ".assignment.tabu",
    ".assignment.memetic",
    ".assignment.sparse",
    ".assignment.exact",
    ".assignment.trade_off",
    ".areas.anneal",
    ".areas.population",
    ".machines.pack",
    ".machines.repack",
    ".aisles.frontage",
    ".aisles.evolve",
    ".rows.anneal",
    ".rows.population",
    ".moves",
    ".equipment.fleet",
    ".equipment.fleet_timed",
    ".equipment.fleet_moves",
)
# Each is a folder whose `kind.py` declares KIND. The first that suits a plant takes it.
_KIND_FOLDERS = {
    "equipment": ".equipment",
    "rows": ".rows",
    "aisles": ".aisles",
    "machines": ".machines",
    "areas": ".areas",
    "sites": ".assignment",
}


@cache
def all_methods() -> dict[str, Method]:
    declared = (import_module(folder, __package__).METHOD for folder in _METHOD_FOLDERS)
    return {method.name: method for method in declared}


def method_named(name: str) -> Method:
    if not isinstance(name, str) or name not in all_methods():
        raise InputError(f"method must be one of {', '.join(all_methods())}, not {name!r}")
    return all_methods()[name]


@cache
def kind_named(name: str) -> Kind:
    return import_module(f"{_KIND_FOLDERS[name]}.kind", __package__).KIND


def kind_of(problem: Problem) -> Kind:
    return kind_named(problem.kind)


def problem_class(kind: str) -> type[Problem]:
    return kind_named(kind).problem


def kind_suiting(plant: Plant) -> Kind:
    return next(kind for kind in map(kind_named, _KIND_FOLDERS) if kind.suits(plant))


def problem_of(plant: Plant) -> Problem:
    """A plant as the kind of problem that it is. Raises InputError if it cannot be solved as it stands."""
    plant = plant.with_copies()
    problem = kind_suiting(plant).from_plant(plant)
    problem.annotations = plant.annotations
    if (move_costs := plant.move_costs) is not None:
        today = kind_of(problem.plain).layout_from(problem.plain, problem.plain_layout(plant.today))
        problem.annotations = replace(plant.annotations, move_costs=move_costs.tolist(), moves_from=today)
    return problem


def plant_of(problem: Problem) -> Plant:
    """A plant that gives the same problem again, and can be changed."""
    plant = kind_of(problem).as_plant(problem)
    plant.annotations = problem.annotations
    return plant


def choose_method(name: str | None, request: Request) -> Method:
    """The method of that name if it can do what is asked; with no name, the one that suits best."""
    of_kind = [method for method in all_methods().values() if request.problem.kind in method.kinds]
    able = [method for method in of_kind if not _inability(method, request)]
    if name is None and able:
        return max(able, key=lambda method: method.preference(request))
    if name is None:
        asked = max(of_kind, key=lambda method: method.preference(request))
        raise InputError(f"no method for {request.problem.kind} can {_inability(asked, request)}")
    method = method_named(name)
    if cannot := _inability(method, request):
        others = " or ".join(other.name for other in able)
        advice = f"; leave --method out, or use {others}" if able else ""
        raise InputError(f"method {name} cannot {cannot}{advice}")
    if method.sample_parameters and not request.parameters and not method.preference(request):
        raise InputError(f"method {name} is chosen by options such as --trade-off; leave --method out")
    return method


def _inability(method: Method, request: Request) -> str | None:
    """What is asked that the method cannot do, as words that follow "cannot"."""
    problem = request.problem
    if problem.kind not in method.kinds:
        if problem.plain is not problem and problem.plain.kind in method.kinds:
            return "take --equipment"
        return f"lay out {problem.kind}, only {' or '.join(method.kinds)}"
    if not set(request.parameters) <= set(method.parameters):
        return "take these options"
    if unkept := sorted(problem.rule_names - set(method.keeps)):
        return f"keep the rule {' or '.join(f'--{name}' for name in unkept)}"
    return None
