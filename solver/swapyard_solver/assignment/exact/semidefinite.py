"""The doubly nonnegative bound, by Douglas-Rachford splitting in float32.

It relaxes xx' to a matrix that is both positive semidefinite, within the span of the layouts, and
nonnegative, with zeros for choices that exclude each other. Each step projects onto one set and then
the other. The steps only propose a dual; `duality` works out what that proves.
"""

import math
import struct

import numpy as np

from ...plant.matrices import Array
from .duality import least_cost, packed, semidefinite_bound, unpacked
from .eigen import eigenpairs
from .model import Costs
from .symmetry import Symmetry

_PENALTY = 3.0  # for each site, in units of the typical pair cost
_STEP_LENGTH = 1.8  # of the 2 at which the steps would cease to converge
_FIRST_CHECK, _CHECK_GROWTH = 6, 1.25
_MOST_MIRRORS = 3
_HEAD = struct.Struct("<qqddd")


def step_seconds(size: int) -> float:
    """How long one step of a relaxation takes on a typical core, without the help of symmetry."""
    return 1e-3 + 5e-8 * size**4 + 7e-11 * size**6


def saving_seconds(size: int) -> float:
    """How long it takes to prove a relaxation's bound, check that again, and store its progress."""
    return 3e-7 * size**4


class Relaxation:
    """Raises a bound on `costs` step by step. `symmetries` must keep all of them, the allowed choices too."""

    def __init__(self, costs: Costs, symmetries: tuple[Symmetry, Symmetry] | None, saved: bytes) -> None:
        self._costs = costs = costs.centred()
        size, order = costs.size, costs.size**2
        entries = np.empty((size,) * 4, np.float32)
        for i in range(size):
            entries[i] = costs.pair_costs(i) / 2
        typical = math.sqrt(np.square(entries).mean(dtype=float)) or 1.0
        self._penalty = np.float32(_PENALTY * size * typical)
        self._entries = entries.reshape(order, order)
        np.fill_diagonal(self._entries, np.clip(costs.linear.ravel(), -1e9 * typical, 1e9 * typical))
        self._entries /= self._penalty

        same, allowed = np.eye(size, dtype=bool), costs.allowed.ravel()
        compatible = (same[:, None, :, None] == same[None, :, None, :]).reshape(order, order)
        self._possible = compatible & allowed & allowed[:, None]
        self._departments, self._sites, self._blocks = _block_bases(size, symmetries)

        self.steps, self._next_check, self._estimates = 0, _FIRST_CHECK, [-math.inf] * 3
        if saved:
            self.steps, self._next_check, *self._estimates = _HEAD.unpack_from(saved)
            self._point = unpacked(np.frombuffer(saved, "<f4", offset=_HEAD.size), order)
        else:  # the mean of all layouts
            self._point = self._possible / np.float32(size * (size - 1))
            np.fill_diagonal(self._point, allowed / size)
        self._dual, self._shift = np.zeros_like(self._point), 0.0

    def saved(self) -> bytes:
        return _HEAD.pack(self.steps, self._next_check, *self._estimates) + packed(self._point)

    @property
    def estimate(self) -> float:
        """What `proven` should give, as of the last check."""
        return self._estimates[-1]

    @property
    def recent_gain(self) -> float:
        """How much the estimate has risen over about the last third of the steps."""
        return abs(self._estimates[-1] - self._estimates[0]) if self._estimates[0] > -math.inf else math.inf

    def step(self) -> None:
        semidefinite, self._shift = self._nearest_semidefinite()
        np.subtract(self._point, semidefinite, out=self._dual)
        change = semidefinite - self._dual
        change -= self._entries
        np.maximum(change, 0, out=change)
        change *= self._possible
        change -= semidefinite
        change *= np.float32(_STEP_LENGTH)
        self._point += change

        self.steps += 1
        if self.steps == self._next_check:
            self._next_check = math.ceil(self.steps * _CHECK_GROWTH)
            size = self._costs.size
            rows = self._dual.reshape((size,) * 4)
            estimate = least_cost(self._costs, lambda i: rows[i] * self._penalty)
            self._estimates = [*self._estimates[1:], estimate - size * self._shift * float(self._penalty)]

    def proven(self) -> tuple[float, Array] | None:
        """The last step's bound and its dual, shifted by as little as makes up for float32's errors."""
        margin = 1e-6 * float(np.linalg.norm(self._dual)) / self._costs.size + 1e-9
        for _ in range(5):
            dual = self._dual + self._dual.T
            dual[np.diag_indices(len(dual))] -= 2 * (self._shift + margin)
            dual *= self._penalty / 2
            bound = semidefinite_bound(self._costs, dual)
            if bound is not None:
                return bound, dual
            margin *= 10
        return None

    def _nearest_semidefinite(self) -> tuple[Array, float]:
        """The projection of the point, with a layout's trace, and how far that lowered the eigenvalues."""
        rotated = _rotated(self._point, self._departments, self._sites)
        spectra = [eigenpairs(rotated[block][:, block]) for block in self._blocks]
        falling = np.sort(np.concatenate([values for values, _ in spectra]))[::-1].astype(float)
        shift = float(((falling.cumsum() - self._costs.size) / np.arange(1, len(falling) + 1)).max())
        rotated.fill(0)
        for block, (values, vectors) in zip(self._blocks, spectra, strict=True):
            kept = values > shift
            factor = vectors[kept] * np.sqrt(values[kept] - np.float32(shift))[:, None]
            rotated[np.ix_(block, block)] = factor.T @ factor
        return _rotated(rotated, self._departments.T, self._sites.T), shift


def _rotated(matrix: Array, departments: Array, sites: Array) -> Array:
    """Q'MQ, where Q is the Kronecker product of the two bases, one index at a time."""
    size, order = len(sites), len(matrix)
    by_department, by_site = np.ascontiguousarray(departments.T), np.ascontiguousarray(sites.T)
    matrix = by_department @ matrix.reshape(size, -1)
    matrix = by_site @ matrix.reshape(size, size, order)
    matrix = by_department @ matrix.reshape(order, size, size)
    return (matrix.reshape(-1, size) @ sites).reshape(order, order)


def _block_bases(size: int, symmetries: tuple[Symmetry, Symmetry] | None) -> tuple[Array, Array, list[Array]]:
    """Bases for departments and sites, and the blocks into which they split the span of the layouts."""
    mirrors = [[], []] if symmetries is None else [symmetry.mirrors(_MOST_MIRRORS) for symmetry in symmetries]
    (departments, department_signs), (sites, site_signs) = (_basis(size, some) for some in mirrors)
    signs = department_signs[:, None] * 2**_MOST_MIRRORS + site_signs
    signs[0, 1:] = signs[1:, 0] = -1  # in these directions, rows or columns would differ in their sums
    return departments, sites, [np.flatnonzero(signs == sign) for sign in np.unique(signs[signs >= 0])]


def _basis(size: int, mirrors: list[Array]) -> tuple[Array, Array]:
    """Orthonormal columns, the first one constant, each with a bit set for every mirror that negates it."""
    identity = np.eye(size)
    labelling = np.full((size, size), -1 / size)
    for bit, mirror in enumerate(mirrors):
        labelling += 2**bit * (identity - identity[mirror]) / 2
    labels, columns = np.linalg.eigh(labelling)
    return columns.astype(np.float32), np.maximum(np.rint(labels), 0).astype(int)
