"""The public Python interface."""

import itertools
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest

import swapyard
from swapyard import Client, InputError, Instance, Sites
from swapyard.writing.text import standing
from swapyard_db.store import published
from swapyard_solver.assignment.bound import gilmore_lawler
from tests.support import reference
from tests.support.data import EXAMPLES, FLOWS, START, plant


def test_every_public_name_exists():
    assert [getattr(swapyard, name).__name__ for name in swapyard.__all__] == swapyard.__all__


@pytest.mark.parametrize(("method", "starts"), [("costmin", 5000), ("craft", 5000), ("tabu", 30)])
def test_threads_do_not_change_the_result(monkeypatch, method, starts):
    monkeypatch.setenv("SWAPYARD_JOB_SECONDS", "0.01")
    one, three = (
        swapyard.solve(plant(4, 5), starts=starts, seed=9, method=method, workers=n) for n in (1, 3)
    )
    assert (one.permutation, one.starts_done, three.starts_done) == (three.permutation, starts, starts)


def test_arrays_go_in_and_scipys_convention_comes_out():
    first, second = np.random.default_rng(0).integers(0, 9, (2, 7, 7))
    result = swapyard.solve(first, second, starts=500, db=":memory:")
    assert result.cost == (first * second[np.ix_(result.permutation, result.permutation)]).sum()
    assert result.cost == reference.optimum(Instance(first, second))
    assert not Path("swapyard.db").exists() and result.as_dict()["layout"] == result.layout


def test_todays_layout_and_a_warm_start(db_url):
    result = swapyard.solve(FLOWS, layout=START, starts=1, keep="steps", db=db_url)
    assert (result.baseline_cost, result.cost, result.saving) == (226, 179, 47)
    assert "saves 47 (20.8%)" in repr(result)
    with Client(db_url) as client:
        assert [stored.cost for stored in client.history("flows", run=result.run)] == [
            226,
            212,
            204,
            201,
            199,
            194,
            179,
        ]
        assert [stored.cost for stored in client.history("FLOWS", limit=2, offset=1)] == [212, 204]
    assert (
        swapyard.solve(FLOWS, starts=1, warm=True, method="craft", db=db_url).permutation
        == result.permutation
    )


def test_closeness_is_maximised_to_a_target():
    result = swapyard.solve(EXAMPLES / "clinic.csv", target=40, seed=1)
    assert result.closeness >= 40 and result.state == "done"
    with Client() as client:
        records = [stored.closeness for stored in client.history("clinic")]
    assert records == sorted(set(records)) and records[-1] == result.closeness


def test_an_interrupt_returns_the_best_so_far():
    def interrupt(status):
        if status.starts_done:
            raise KeyboardInterrupt

    result = swapyard.solve(plant(4, 5), starts=10**12, progress=interrupt)
    assert result.state == "cancelled" and result.cost == plant(4, 5).cost(result.layout)


def test_instances_with_one_name_are_told_apart(db_url, caplog):
    first, second = (swapyard.solve(plant(2, 3, seed), starts=9, db=db_url) for seed in (1, 2))
    swapyard.solve(plant(2, 3, 1, name="renamed"), starts=9, db=db_url)
    with Client(db_url) as client:
        assert client.history("plant")[-1].cost == first.cost != second.cost
        assert "plant means id:1, its most recently solved version; the other is id:2" in caplog.text
        assert [(best.instance_id, best.runs) for best in client.all_best()] == [(1, 2), (2, 1)]
        assert (client.best("renamed").instance_id, client.best("id:2").cost) == (
            first.instance_id,
            second.cost,
        )
        with pytest.raises(InputError, match="no run 2 of that instance"):
            client.history(1, run=2)
        with pytest.raises(TimeoutError):
            client.wait(client.submit(plant(2, 3)), timeout=0)


def test_top_layouts_really_differ():
    instance = plant(3, 3, density=0.9)
    swapyard.solve(instance, starts=2000, keep="starts", seed=1)
    with Client() as client:
        top = client.top("plant", 4)
    assert len(top) == 4 and top[0].cost == reference.optimum(instance)
    assert [found.cost for found in top] == sorted(found.cost for found in top)
    floors = [np.argsort(found.permutation).reshape(3, 3) for found in top]
    for one, other in itertools.combinations(floors, 2):
        assert all((np.rot90(side, turns) != other).sum() > 2 for side in (one, one.T) for turns in range(4))


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_is_never_above_the_optimum(seed):
    rng, count = np.random.default_rng(seed), 6 - seed % 3
    flow = rng.integers(-2 * (seed % 2), 9, (count, count)) * [1, 0.1, 1 / 3, 10**14][seed % 4]
    distance, placement = rng.integers(0, 9, (6, 6)), rng.integers(0, 9, (count, 6))
    for sites in (distance, distance + distance.T):
        instance = Instance(flow, sites, fixed={0: 2}, placement=placement)
        assert gilmore_lawler(instance) <= reference.optimum(instance)


def test_the_bound_of_the_papers_example_is_its_optimum():
    assert gilmore_lawler(swapyard.read_instance(FLOWS)) == 179


def test_optimal_is_said_only_when_the_bound_is_met():
    swapyard.solve(plant(3, 4, name="clump"), starts=500, seed=1)
    swapyard.solve(Instance(np.eye(4, k=1), Sites.grid(2, 2), name="chain"), starts=50)
    swapyard.solve(Instance(np.eye(320, k=1), Sites.grid(16, 20), name="large"), starts=1)
    with Client() as client:
        chain, clump, large = client.all_best()
    assert (standing(chain), large.lower_bound) == ("optimal", 319)
    assert (clump.cost, clump.lower_bound) == (140, 118)
    assert standing(clump) == (
        "at most 18.7% above optimal (lower bound 118); "
        "only a first, loose bound, which --method exact tightens"
    )


@pytest.mark.parametrize(
    ("cost", "proven", "said"),
    [
        (179, True, "optimal (published proof)"),
        (179, False, "equals the published best"),
        (170, True, "5.29% above the published 170"),
        (180, False, "NEW RECORD, below the published 180"),
    ],
)
def test_published_results_are_matched_by_content(monkeypatch, cost, proven, said):
    digest = published.matrices_digest(swapyard.read_instance(FLOWS))
    monkeypatch.setitem(published.published_results(), digest, published.Published("paper", cost, proven))
    swapyard.solve(FLOWS, starts=500, name="mine")
    swapyard.solve(plant(2, 3, name="nug12"), starts=5)
    with Client() as client:
        assert (standing(client.best("mine")), client.best("nug12").published_cost) == (said, None)


def test_pictures_keep_names_as_text():
    names = [
        "<script>x</script>",
        "$a$ & b",
        'Say "hi"',
        "溶接",
        "A very long name for one small department",
        "a/b",
    ]
    result = swapyard.solve(plant(2, 3, departments=names, name="<i>"), layout=list(range(6)), starts=20)
    svg = ET.fromstring(result._repr_svg_())
    shown = "".join("".join(svg.itertext()).split())
    assert all("".join(name.split()) in shown for name in [*names, "Today", "<i>", "against time"])
    assert not any(element.tag.endswith("script") for element in svg.iter())
    result.plot("floor.PNG")
    assert Path("floor.PNG").read_bytes().startswith(b"\x89PNG")


def test_pictures_without_a_grid():
    points = [[0, 0, 1], [9, 0, 1], [0, 0, 2], [4, 7, 2]]
    assert (
        "level 2"
        in swapyard.solve(
            np.ones((3, 3)), Sites(swapyard.distance_matrix(points), None, points), starts=1
        )._repr_svg_()
    )
    assert (
        "flow between them"
        in swapyard.solve(np.ones((3, 3)), np.arange(9).reshape(3, 3), starts=1)._repr_svg_()
    )


def test_the_bound_counts_flows_into_a_department_too():
    flow = np.zeros((5, 5), int)
    flow[1:, 0] = 10  # on a line, only two of the four can be next to their hub
    assert 40 < gilmore_lawler(Instance(flow, Sites.grid(1, 5))) <= 60
