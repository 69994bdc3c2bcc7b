"""Every search method and every kind of problem, one line each. Importing this does not import Numba."""

from functools import cache
from importlib import import_module

from .errors import InputError
from .method import Method, Request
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
    ".areas.restarts",
    ".areas.cooperative",
)
_KINDS = {
    "sites": (".assignment.instance", "Instance"),
    "areas": (".areas.instance", "AreaInstance"),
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
def problem_class(kind: str) -> type[Problem]:
    module, name = _KINDS[kind]
    return getattr(import_module(module, __package__), name)


def choose_method(name: str | None, request: Request) -> Method:
    """The method of that name if it can do what is asked; with no name, the one that suits best."""
    kind = request.problem.kind
    able = [
        method
        for method in all_methods().values()
        if method.kind == kind and set(request.parameters) <= set(method.parameters)
    ]
    if name is None:
        return max(able, key=lambda method: method.preference(request))
    method = method_named(name)
    if method not in able:
        cannot = "take these options" if method.kind == kind else f"lay out {kind}, only {method.kind}"
        others = " or ".join(other.name for other in able)
        raise InputError(f"method {name} cannot {cannot}; leave --method out, or use {others}")
    if method.sample_parameters and not request.parameters:
        raise InputError(f"method {name} is chosen by its own options, such as --{name}; leave --method out")
    return method
