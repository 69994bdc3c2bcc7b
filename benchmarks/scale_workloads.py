"""A problem that suits each method, for the scale suite."""

from pathlib import Path
from typing import Any

import swapyard
from swapyard_solver.method import Method
from tests.support.aisle_plants import generated_plant
from tests.support.area_plants import public_plant
from tests.support.data import ROOT, plant, public
from tests.support.equipment import made_up_plant
from tests.support.machine_plants import l062

from .common import instance_file
from .sparse_plants import write_plant


def workload(method: Method, folder: Path) -> tuple[Any, dict[str, Any]]:
    """What to submit, and the options of its runs."""
    options = dict(method.sample_parameters) or {"method": method.name}
    if method.name == "moves":
        furniture = ROOT / "examples/furniture"
        today = {"layout": f"{furniture}-today.csv", "fix": "Dock", "cell": 5}
        return swapyard.read_plant(f"{furniture}.xlsx", f"{furniture}-floor.csv", **today), options
    if method.kind == "equipment":
        equipped = made_up_plant(1, departments=30, flows=90)
        equipped.today = list(range(30)) if method.sample_parameters else None
        return equipped, options
    if method.kind == "rows":
        return swapyard.read_plant(l062(), rows=2), options
    if method.kind == "aisles":
        return generated_plant(1, count=40, machines=0.5), options
    if method.kind == "machines":
        return l062(), options
    if method.kind == "areas":
        return public_plant(public("areas/Du62.json")), options
    if method.sample_parameters:
        return plant(5, 6, ratings=plant(5, 6, seed=1).flow), options
    if method.name == "sparse":
        return swapyard.read_instance(write_plant(folder, "families800")), options
    return swapyard.read_instance(instance_file("nug30" if method.proof else "tai100a")), options
