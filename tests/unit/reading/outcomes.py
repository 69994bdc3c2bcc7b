"""What was read, in forms that are easy to compare."""

from itertools import permutations

import numpy as np

from swapyard import read_instance
from swapyard.reading.tables.source import NamedBytes


def moves(instance):
    """Each flow that is not zero, under text such as "Saw>Pack"."""
    names = instance.departments
    return {f"{names[i]}>{names[j]}": instance.flow[i, j] for i, j in np.argwhere(instance.flow)}


def moves_in(file, **options):
    return moves(read_instance(file, **options))


def optimum(instance):
    """The least cost or the greatest closeness, by trying every layout."""
    layouts = permutations(range(len(instance.sites)), len(instance.departments))
    return instance.score(min(instance.check(layout).score for layout in layouts))


def csv_file(text, name="flows.csv"):
    """A file of these lines, which may be parted by " / " to keep a small table on one line."""
    return NamedBytes(name, text.replace(" / ", "\n").encode() + b"\n")
