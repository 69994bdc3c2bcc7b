"""Where test inputs are, and made-up instances."""

import csv
import json
import os
from pathlib import Path

import numpy as np
import pytest

from swapyard import Instance, Sites

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
FLOWS, START = EXAMPLES / "paper/flows.csv", EXAMPLES / "paper/start.csv"
DATA = (ROOT / os.environ.get("SWAPYARD_DATA", "../shared")).resolve()


def unavailable(reason):
    """Skip, except in CI, which must run everything."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def public(name):
    if os.environ.get("SWAPYARD_DATA") == "none":  # a CI that is known to lack them
        pytest.skip("SWAPYARD_DATA says that there are no public instances here")
    if not (DATA / name).exists():
        unavailable(f"{name} is not in {DATA}; set SWAPYARD_DATA to a folder of public instances")
    return DATA / name


def best_known():
    with public("best_known.csv").open() as file:
        listed = {row["name"]: int(row["best_known"]) for row in csv.DictReader(file)}
    return listed | {"tai343e01": 141048}  # newer than the table that comes with the instances


def paper_vectors():
    return json.loads((ROOT / "tests/data/vectors.json").read_text())


def plant(rows, columns, seed=0, name="plant", density=0.4, **options):
    """Random one-way flows on a full grid."""
    rng, size = np.random.default_rng(seed), rows * columns
    flow = np.triu(rng.integers(1, 10, (size, size)) * (rng.random((size, size)) < density), 1)
    return Instance(flow, Sites.grid(rows, columns), name=name, **options)


def as_dat(first, second):
    rows = (" ".join(map(str, row)) for matrix in (first, second) for row in np.asarray(matrix).tolist())
    return f"{len(first)}\n" + "\n".join(rows) + "\n"


def plant_file(folder, rows, columns, seed=0, name="plant"):
    instance = plant(rows, columns, seed)
    path = Path(folder) / f"{name}.dat"
    path.write_text(as_dat(instance.flow, instance.distance))
    return path
