"""Compiling and caching, on a kernel small enough to compile again and again."""

import importlib
import os
import subprocess
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from swapyard_solver import warm_up
from swapyard_solver.vectors import cache, compiler
from swapyard_solver.vectors.compiling import compilation, is_compiling
from swapyard_solver.vectors.references import by_reference
from tests.support.data import FLOWS

HELPER = "from swapyard_solver.vectors.compiler import inlined\n@inlined\ndef step(x):\n    return x + {}\n"
KERNEL = "from . import helpers\ndef kernel(x):\n    return helpers.step(x)\n"


@pytest.fixture
def package(tmp_path, monkeypatch):
    (tmp_path / "toy").mkdir()
    for name, source in (("__init__", ""), ("helpers", HELPER.format(1)), ("kernels", KERNEL)):
        (tmp_path / f"toy/{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    yield tmp_path / "toy"
    forget_the_package()


def forget_the_package():
    cache.source_hash.cache_clear()
    for name in ("toy", "toy.helpers", "toy.kernels"):
        sys.modules.pop(name, None)


def run_afresh():
    """The kernel's answer, and whether it had to be compiled."""
    forget_the_package()
    kernel = compiler.entry_point(importlib.import_module("toy.kernels").kernel, "test")
    return kernel(1), bool(kernel.stats.cache_misses)


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: b"",
        lambda stored: stored[: len(stored) // 2],
        lambda stored: b"garbage" * 100,
        lambda stored: stored[:500] + bytes(100) + stored[600:],
    ],
    ids=["empty", "truncated", "garbage", "a hole in the machine code"],
)
def test_a_damaged_cache_is_a_miss_and_is_mended(package, damage):
    assert [run_afresh(), run_afresh()] == [(2, True), (2, False)]
    for file in package.parent.glob("cache/*/*"):
        file.write_bytes(damage(file.read_bytes()))
    assert [run_afresh(), run_afresh()] == [(2, True), (2, False)]


def test_a_cache_that_can_be_neither_read_nor_written_is_a_miss(package):
    run_afresh()
    (file,) = package.parent.glob("cache/*/*")
    file.unlink()
    file.mkdir()
    assert run_afresh() == (2, True)
    assert list(file.parent.iterdir()) == [file]


def test_an_edit_to_a_helper_in_another_file_is_noticed(package):
    run_afresh()
    (package / "helpers.py").write_text(HELPER.format(100))
    assert run_afresh() == (101, True)


@by_reference
class Record(NamedTuple):
    scale: float
    wanted: bool
    values: np.ndarray


def _double_and_sum(record):
    record.values[1, 2] *= 2
    return record.scale * (record.values[1, 2] + record.values[0][1]) if record.wanted else 0.0


def test_a_record_passed_by_reference_reads_and_writes_like_a_tuple():
    kernel = compiler.entry_point(_double_and_sum, "test")
    for dtype in (np.int16, np.float64):
        values = np.arange(6, dtype=dtype).reshape(2, 3)
        assert (kernel(Record(0.5, True, values)), kernel(Record(0.5, False, values))) == (5.5, 0)
        assert values[1, 2] == 20


def test_compiling_shows_only_while_it_lasts_even_if_it_fails():
    with pytest.raises(KeyError), compilation():
        assert is_compiling()
        raise KeyError
    assert not is_compiling()


def test_with_the_jit_disabled_a_solve_says_why_it_cannot_run():
    command = [sys.executable, "-m", "swapyard", "solve", FLOWS, "--db", ":memory:"]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 1 and "unset NUMBA_DISABLE_JIT" in done.stderr
    assert "Traceback" not in done.stderr


def test_compiling_ahead_covers_each_number_type_and_can_be_stopped():
    from swapyard_solver.assignment.engine import prepare

    types = [prepare(sample).dtype for sample in warm_up._samples_of_sites()]
    assert types == [np.int16, np.int32, np.int64]
    answers = iter([False, False, False, True])
    assert warm_up.compile_ahead(should_stop=lambda: next(answers)) == ["costmin"]
