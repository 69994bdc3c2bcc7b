"""Exchanges of departments, or of sites, that change no layout's score and keep every rule."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...plant.matrices import Array
from ..gaps import GapLinks, tables_within
from .limits import MOST_SYMMETRIES
from .model import Model

_MOST_TRIES = 5_000  # missing a symmetry only makes a proof longer


class Symmetry(NamedTuple):
    twins: Array  # for each member, the first of those that it can trade places with, all else staying put
    images: Array  # other symmetries, as permutations; the identity is not among them

    def mirrors(self, most: int) -> list[Array]:
        """Independent symmetries that undo themselves and commute, those that move the most members first."""
        identity = np.arange(len(self.twins))
        chosen: list[Array] = []
        generated = [identity]
        for image in sorted(self.images, key=lambda image: (image == identity).sum()):
            is_new = not any((image == known).all() for known in generated)
            commutes = all((image[other] == other[image]).all() for other in chosen)
            if len(chosen) < most and is_new and commutes and (image[image] == identity).all():
                chosen.append(image)
                generated += [image[known] for known in generated]
        return chosen


def symmetries(model: Model) -> tuple[Symmetry, Symmetry]:
    """The symmetries of the model's departments and of its sites, from the instance's unrounded numbers."""
    objective, count = model.instance.minimised, len(model.departments)
    linear = np.zeros(model.allowed.shape, np.int64)
    if objective.linear is not None:
        linear = objective.linear[np.ix_(model.departments, model.sites)]

    def among(matrix: Array, free: Array, pinned: Array) -> list[Array]:
        return [matrix[np.ix_(free, free)], matrix[np.ix_(free, pinned)], matrix[np.ix_(pinned, free)].T]

    spares = model.size - count
    flow, *traits = among(objective.weight, model.departments, model.pinned)
    labels = GapLinks.of(model.instance.gap_limits, model.instance.distance).labels[model.departments, None]
    traits = [np.pad(trait, ((0, spares), (0, 0))) for trait in (*traits, linear, ~model.allowed, labels)]
    distance, *site_traits = among(_site_relations(model), model.sites, model.pinned_sites)
    return (
        _symmetry_of(np.pad(flow, (0, spares)), traits),
        _symmetry_of(distance, [*site_traits, linear.T, model.allowed.T]),
    )


def _site_relations(model: Model) -> Array:
    """A number for each two sites, equal only where the objective and all limits treat them alike."""
    instance, relations = model.instance, model.instance.minimised.length
    for within in tables_within(instance.gap_limits, instance.distance).values():
        numbered = np.unique(relations, return_inverse=True)[1].reshape(relations.shape)
        relations = 2 * numbered + within
    return relations


def _symmetry_of(matrix: Array, traits: list[Array]) -> Symmetry:
    """The permutations that keep `matrix`, and that exchange only members with equal rows of `traits`."""
    size = len(matrix)
    alike = np.ones((size, size), bool)
    for trait in (*traits, matrix.diagonal()[:, None], np.sort(matrix), np.sort(matrix.T)):
        alike &= (trait[:, None] == trait).all(axis=2)

    twins = np.arange(size)
    for first, second in np.argwhere(np.triu(alike, 1)).tolist():
        if twins[second] == second:
            swapped = np.arange(size)
            swapped[[first, second]] = second, first
            if (matrix[np.ix_(swapped, swapped)] == matrix).all():
                twins[second] = twins[first]

    # Twins stay in their order, or their own exchanges would crowd out all others.
    same = twins[:, None] == twins
    places = np.tril(same).sum(axis=1)
    found = _permutations_keeping(matrix, alike & (places[:, None] == places))
    images = list(islice((image for image in found if (image != np.arange(size)).any()), MOST_SYMMETRIES))
    return Symmetry(twins, np.array(images, np.intp).reshape(len(images), size))


def _permutations_keeping(matrix: Array, candidates: Array) -> Iterator[Array]:
    """Backtracking, in which each member that is given an image narrows the others' candidates."""
    waiting = [candidates]
    for _ in range(_MOST_TRIES):
        if not waiting:
            return
        candidates = waiting.pop()
        counts = candidates.sum(axis=1)
        if (counts == 1).all():
            image = candidates.argmax(axis=1)
            if len(set(image.tolist())) == len(image) and (matrix[np.ix_(image, image)] == matrix).all():
                yield image
        elif counts.all():
            member = int(np.where(counts == 1, len(matrix) + 1, counts).argmin())
            for image in np.flatnonzero(candidates[member]).tolist():
                narrower = candidates & (matrix[member, :, None] == matrix[image])
                narrower &= matrix[:, member, None] == matrix[:, image]
                narrower[member] = narrower[:, image] = False
                narrower[member, image] = True
                waiting.append(narrower)
