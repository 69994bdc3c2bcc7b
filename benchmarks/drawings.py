"""Reading a floor from a large CAD drawing."""

from argparse import Namespace
from pathlib import Path

import ezdxf

from swapyard import read_instance
from tests.support.drawings import LAYERS, busy_hall

from .common import say, timed

ENTITIES = 50_000


def run(options: Namespace, folder: Path) -> None:
    file = folder / "hall.dxf"
    file.write_bytes(busy_hall(ENTITIES).content)
    read = timed(lambda: read_instance([[0, 1], [0, 0]], areas=[900, 600], sites=file, layers=LAYERS))
    loaded = timed(lambda: ezdxf.readfile(file))
    say(
        f"a drawing of {ENTITIES:,} entities, {file.stat().st_size / 1e6:.0f} MB",
        f"{read:.1f} s, {read / loaded:.2f} of the time that ezdxf takes to load it",
        "5 s",
    )
