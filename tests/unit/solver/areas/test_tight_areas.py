"""Small plants that have few valid layouts."""

from pathlib import Path

import pytest

import swapyard
from tests.support.area_plants import first_layout, pinwheel_plant, recomputed_cost, solved, tight_plant

FILES = Path(__file__).parents[3] / "data/misread/tight"
both_methods = pytest.mark.parametrize("method", ["anneal", "population"])


@both_methods
def test_rooms_that_must_be_cut_along_their_walls(method):
    instance = swapyard.read_instance(
        FILES / "flows.csv",
        areas=FILES / "areas.csv",
        sites=FILES / "floor.csv",
        cell=2,
        fix="Dept4=J1:N5",
        allow=["Dept1=A7:H14", "Dept0=A1:H5", "Dept2=J7:U11"],
    )
    assert instance.faults(first_layout(instance, method)) == []


@both_methods
def test_a_pinwheel_is_found_where_no_slicing_fits(method):
    instance = swapyard.read_instance(
        FILES / "pin-flows.csv", areas=FILES / "pin-areas.csv", floor="10.3x10.3"
    )
    assert recomputed_cost(instance, first_layout(instance, method)) > 0


@pytest.mark.parametrize("seed", [15, 23])
def test_generated_rooms_are_filled(seed):
    instance, usable, hidden = tight_plant(seed)
    assert instance.faults(hidden) == []
    assert recomputed_cost(instance, first_layout(instance, "population"), usable) > 0


@pytest.mark.parametrize(("seed", "spare"), [(2, 0.02), (5, 0.02), (4, 0)])
def test_generated_pinwheels_are_found_and_repeat(seed, spare):
    instance = pinwheel_plant(seed, spare)
    together = solved(instance, 2, starts_limit=2).found
    assert recomputed_cost(instance, together[0].layout) > 0
    assert solved(instance, 1, starts_limit=2).found[0].layout == together[0].layout
