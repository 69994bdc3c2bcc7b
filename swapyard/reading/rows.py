"""The usual text format of the single-row and double-row problems: n, n lengths and n x n weights."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile

import numpy as np

from swapyard_solver.plant.departments import Machine
from swapyard_solver.plant.plant import Plant
from swapyard_solver.rows.problem import RowProblem

from .inputs import Inputs
from .tables.source import Source

_WORD = re.compile(r"[^\s,;]+")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def read_rows_file(source: Source, inputs: Inputs) -> tuple[Plant, str] | None:
    """The plant in a file of this format, and its shape in words. None for any other file."""
    if inputs.machines is not None or inputs.areas is not None or not _begins_with_a_count(source):
        return None
    if inputs.rows is None:
        _refuse_without_rows(source)
        return None
    lengths, weights = _numbers_in(source)
    is_symmetric = bool((weights == weights.T).all())
    plant = Plant.from_flows(np.triu(weights, 1) if is_symmetric else weights)
    depth = float(np.sort(lengths)[len(lengths) // 2])
    for name, length in zip(plant.names, lengths.tolist(), strict=True):
        plant.put(Machine(name, width=length, depth=depth))
    counted = "each pair counts once" if is_symmetric else "both directions count"
    return plant, f"lengths and weights ({counted}; all are drawn {depth:g} deep)"


def _refuse_without_rows(source: Source) -> None:
    """Say what is missing, if a file has just the numbers of this format, which are too few for QAPLIB's."""
    words = _words(source)
    size = int(next(words)[1])
    if not 2 < size <= RowProblem.most_departments:
        return
    numbers = map(float, takewhile(_NUMBER.fullmatch, (word for _, word in words)))
    if [number > 0 for number in islice(numbers, size + 1)] != [True] * size + [False]:  # lengths, then a 0
        return
    if 1 + sum(1 for _ in islice(numbers, size * size)) == size * size:
        raise source.error(
            f"this holds {size} lengths and a matrix of weights, for machines along an aisle; "
            "give --rows 1 or --rows 2, for one side of it or both"
        )


def _begins_with_a_count(source: Source) -> bool:
    """Whether it is text whose first line is one whole number."""
    return not source.is_workbook and re.match(r"\s*\d{1,9}[ \t,;]*[\r\n]", source.opening) is not None


def _words(source: Source) -> Iterator[tuple[int, str]]:
    """Each word, after the number of its line."""
    with source.text() as text:
        for number, line in enumerate(text, 1):
            yield from ((number, word) for word in _WORD.findall(line))


def _numbers_in(source: Source) -> tuple[np.ndarray, np.ndarray]:
    """The lengths and the weights. Some public files go on, under a heading, to list the weights again."""
    words = _words(source)
    size = int(next(words)[1])
    if not 1 <= size <= RowProblem.most_departments:
        raise source.error(
            f"it begins with {size:,} machines; with --rows, 1 to {RowProblem.most_departments:,} fit"
        )
    wanted = size + size * size
    found = list(islice(words, wanted + 1))
    for position, (line, word) in enumerate(found[:wanted]):
        if not _NUMBER.fullmatch(word):
            raise source.error(f"line {line}: {word[:40]!r} is not a number")
        if position < size and not 0 < float(word) < 1e12:
            raise source.error(
                f"line {line}: the length of machine {position + 1} must be above 0, not {word}"
            )
    expected = f"{size} lengths and {size} x {size} weights"
    if len(found) < wanted:
        raise source.error(f"it ends after {len(found):,} of the {wanted:,} numbers that make {expected}")
    if len(found) > wanted and _NUMBER.fullmatch(found[wanted][1]):
        raise source.error(
            f"line {found[wanted][0]}: there are more numbers than the {expected} that --rows reads"
        )
    values = np.array([word for _, word in found[:wanted]], float)
    return values[:size], values[size:].reshape(size, size)
