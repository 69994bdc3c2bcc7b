"""Compiles kernels before they are needed, by building searches for tiny made-up instances."""

from collections.abc import Callable

from .method import Request
from .registry import all_methods, choose_method, kind_named


def compile_ahead(everything: bool = False, should_stop: Callable[[], bool] = lambda: False) -> list[str]:
    """Fill the kernel cache for the methods that `solve` chooses by itself, or for every method.

    `should_stop` is asked before each kernel, and one takes a few seconds. Returns the names of the
    methods that are now ready for every type of number.
    """
    of_sites = next(kind_named("sites").samples())
    # The choice for a number of starts, and the choice for a time limit.
    methods = [choose_method(None, Request(of_sites, time_alone, {})) for time_alone in (False, True)]
    if everything:
        methods += [method for method in all_methods().values() if method not in methods]
    ready: list[str] = []
    for method in methods:
        for sample in kind_named(method.kind).samples():
            if should_stop():
                return ready
            method.new_search(sample, method.sample_parameters)
        ready.append(method.name)
    return ready
