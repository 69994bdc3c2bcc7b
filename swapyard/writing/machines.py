"""Layouts of machines are written as those of areas are, with a column for the way that each faces."""

from dataclasses import replace

from . import areas
from .documents import machines_document
from .scene.machines import MachinesDrawer

FILES = areas.FILES | {"json": lambda problem, layout: machines_document(problem, layout).encode()}
WRITERS = replace(areas.WRITERS, files=FILES, drawer=MachinesDrawer)
