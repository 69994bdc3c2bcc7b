"""Writing a layout with doors and aisles out."""

from . import machines

WRITERS = machines.WRITERS
