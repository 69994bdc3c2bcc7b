"""Compiles kernels for every family of processors, so that an image or a shared folder serves any machine.

Numba fixes its target as it starts, so each family is compiled by a process of its own. The oldest family's
code runs anywhere, so that process builds the sample searches and lists the kernels that they call. The
others compile from that list and run nothing, as this machine may lack their instructions.
"""

import os
import pickle
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from llvmlite.binding import get_process_triple

from .errors import SwapyardError
from .vectors.processors import Family, families


def compile_portable() -> list[str]:
    """Store every method's kernels beside the installed code. Returns the names of the families."""
    package = Path(__file__).parent
    if not os.access(package, os.W_OK):
        raise SwapyardError(f"portable kernels are kept in {package}, which you may not write to")
    wanted = families(get_process_triple())
    with TemporaryDirectory(prefix="swapyard-") as folder:
        for family in wanted:
            _compile_in_a_process(family, Path(folder, "kernels.pickle"))
    return [family.name for family in wanted]


def _compile_in_a_process(family: Family, listing: Path) -> None:
    target = {"NUMBA_CPU_NAME": family.name, "NUMBA_CPU_FEATURES": family.features, "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-P", "-m", __name__, str(listing)]
    done = subprocess.run(command, env=os.environ | target, stderr=subprocess.PIPE, text=True)
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2]
        raise SwapyardError(f"could not compile for {family.name} (exit status {done.returncode}): {cause}")


def _compile_here(listing: Path) -> None:
    from .vectors.compiler import compiled_forms, entry_point
    from .warm_up import compile_ahead

    if listing.exists():
        for function, variant, signature in pickle.loads(listing.read_bytes()):
            entry_point(function, variant).compile(signature)
    else:
        compile_ahead(everything=True)
        listing.write_bytes(pickle.dumps(compiled_forms()))


if __name__ == "__main__":
    _compile_here(Path(sys.argv[1]))
