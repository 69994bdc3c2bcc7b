"""Compiles kernels before they are needed, by building searches for tiny made-up instances."""

from collections.abc import Callable, Iterator

import numpy as np

from .assignment.instance import Instance
from .method import Method, Request
from .plant.sites import Sites
from .problem import Problem
from .registry import all_methods, choose_method

_FLOW = np.triu(np.arange(36).reshape(6, 6) % 5, 1)
_RATINGS = np.eye(6, k=1, dtype=int)


def compile_ahead(everything: bool = False, should_stop: Callable[[], bool] = lambda: False) -> list[str]:
    """Fill the kernel cache for the methods that `solve` chooses by itself, or for every method.

    `should_stop` is asked before each kernel, and one takes a few seconds. Returns the names of the
    methods that are now ready for every type of number.
    """
    samples = {"sites": list(_samples_of_sites())}
    methods = _usual_methods(samples["sites"][0])
    if everything:
        samples["areas"] = list(_samples_of_areas())
        methods += [method for method in all_methods().values() if method not in methods]
    ready: list[str] = []
    for method in methods:
        for sample in samples[method.kind]:
            if should_stop():
                return ready
            method.new_search(sample, method.sample_parameters)
        ready.append(method.name)
    return ready


def _usual_methods(sample: Problem) -> list[Method]:
    """The choice for a number of starts, and the choice for a time limit."""
    return [choose_method(None, Request(sample, time_alone, {})) for time_alone in (False, True)]


def _samples_of_sites() -> Iterator[Problem]:
    """Instances whose kernels compute in 16, 32 and 64 bits. Floats take the last."""
    for scale in (1, 10**5, 10**12):
        flow = _FLOW * scale + np.eye(6, k=1, dtype=int)  # so that the scale is not a common factor
        yield Instance(flow, Sites.grid(2, 3), ratings=_RATINGS)


def _samples_of_areas() -> Iterator[Problem]:
    from .areas.instance import AreaInstance

    yield AreaInstance(_FLOW, [2, 3, 4, 2, 3, 4], ratings=_RATINGS)
