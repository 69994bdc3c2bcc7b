"""Importing this refuses a Numba that the kernels have not been tested with.

They use private parts of its compiler, which any release may change. To move on, raise `SUPPORTED` and the
limits in pyproject.toml together, and run the tests and the `kernels` benchmark.
"""

import numba

from ..errors import SwapyardError

SUPPORTED = "0.68"

if not numba.__version__.startswith(f"{SUPPORTED}."):
    raise SwapyardError(
        f"this Swapyard compiles its search with Numba {SUPPORTED}, but {numba.__version__} is installed; "
        f'run: pip install "numba=={SUPPORTED}.*"'
    )
