"""Repeated runs, and the table that sums them up."""

import csv
import io
import json
from statistics import mean

import httpx
import pytest
from typer.testing import CliRunner

import swapyard
from swapyard.cli import app
from swapyard.writing.text import standing
from swapyard_db.store import published
from tests.support.dashboard import serve
from tests.support.data import ROOT
from tests.support.release_cases import plant_cases, release_cases

FLOWS = str(ROOT / "examples/paper/flows.csv")
QUICK = {"method": "craft", "starts": 1, "workers": 1}


def command(*arguments):
    result = CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_repeats_count_up_from_the_seed():
    with swapyard.Client() as client:
        assert client.submit(FLOWS, starts=1) == 1 and client.submit(FLOWS, repeats=1) == [2]
        assert [client.status(run).seed for run in client.submit(FLOWS, seed=7, repeats=3)] == [7, 8, 9]
        assert [client.status(run).seed for run in client.submit(FLOWS, seed=2**63 - 1, repeats=2)][1] == 0
        for wrong in (0, -1, 1.5, "3", 1001):
            with pytest.raises(swapyard.InputError, match="repeats must be a whole number"):
                client.submit(FLOWS, repeats=wrong)
        assert len(client.runs()) == 7


def test_a_row_sums_up_the_runs_that_are_done(db_url, monkeypatch):
    plant = release_cases()["grid"]
    listed = published.Published("grid", 1000, False)
    monkeypatch.setitem(published.published_results(), published.matrices_digest(plant), listed)
    runs = [swapyard.solve(plant, seed=seed, db=db_url, **QUICK) for seed in (1, 2, 3, 1, 2, 3)]
    costs = [run.cost for run in runs]
    with swapyard.Client(db_url) as client:
        client.cancel(client.submit(plant, method="craft"))
        client.submit(plant, method="tabu")
        row, waiting = client.summary()
        winners = [run.run for run in runs if run.cost == min(costs)]
        times = [client.history(row.instance_id, run=run)[-1].seconds for run in winners]
    assert (row.runs, row.unfinished, row.run_ids) == (6, 1, [1, 2, 3, 4, 5, 6])
    assert (row.best_cost, row.mean_cost, row.times_reached) == (min(costs), mean(costs), 2)
    assert (row.gap_percent, row.mean_gap_percent) == pytest.approx(
        (min(costs) / 10 - 100, mean(costs) / 10 - 100)
    )
    assert row.seconds_to_best == pytest.approx(mean(times), abs=2e-4)
    assert (waiting.method, waiting.runs, waiting.best_cost, waiting.times_reached) == ("tabu", 0, None, 0)


def test_the_best_of_a_closeness_objective_is_the_greatest():
    runs = [swapyard.solve(release_cases()["closeness"], seed=seed, **QUICK) for seed in range(4)]
    best = max(runs, key=lambda run: run.closeness)
    with swapyard.Client() as client:
        (row,) = client.summary()
    assert (row.best_closeness, row.best_cost) == (best.closeness, best.cost)
    assert row.mean_closeness == mean(run.closeness for run in runs) < row.best_closeness


def test_runs_are_chosen_by_id_range_and_name():
    for name, grid in (("shop", "2x4"), ("shop", "3x3"), ("2024-01", "1x7"), ("a, b", "2x5")):
        swapyard.solve(plant_cases()["sites grid"]["flows"], grid=grid, name=name, **QUICK)
    meant = {2: [2], "2-3": [2, 3], "3-99": [3, 4], "Shop": [1, 2], "id:2": [2], "2024-01": [3]}
    meant |= {"a, b": [4], "1, 3-4": [1, 3, 4], (1, "shop"): [1, 2], (): []}
    with swapyard.Client() as client:
        for chosen, run_ids in meant.items():
            assert sorted(row.run_ids for row in client.summary(chosen)) == [[run] for run in run_ids]
        for chosen, cause in ((9, "no run 9"), ("7-9", "no runs from 7 to 9"), ("shp", "no instance 'shp'")):
            with pytest.raises(swapyard.InputError, match=cause):
                client.summary(chosen)


def test_the_commands_print_text_csv_and_json():
    solved = command("solve", FLOWS, "--name", "=2+2", "--starts", 1, "--seed", 4, "--repeats", 3)
    assert solved.endswith(command("summary")) and "of 3" in solved
    assert [run["seed"] for run in json.loads(command("status", "--json"))] == [4, 5, 6]
    (row,) = json.loads(command("summary", "1-2", "--json"))
    (line,) = csv.DictReader(io.StringIO(command("summary", 1, 2, "--csv")))
    assert list(line) == list(row) and float(line["mean_cost"]) == row["mean_cost"]
    assert (row["instance"], line["instance"], line["run_ids"]) == ("=2+2", "'=2+2", "1 2")


def test_the_api_and_the_page_give_the_same_rows(shell):
    for seed in (1, 2):
        swapyard.solve(FLOWS, name="<b>shop", seed=seed, **QUICK)
    with httpx.Client(base_url=serve(shell), trust_env=False, timeout=60) as web:
        assert web.get("/api/v1/summary?runs=2").json()["items"] == json.loads(
            command("summary", 2, "--json")
        )
        assert web.get("/api/v1/summary?runs=3").status_code == 404
        assert web.get("/summary.csv?runs=").text.splitlines() == command("summary", "--csv").splitlines()
        page = web.get("/summary?runs=1-2").text
    assert "&lt;b&gt;shop" in page and "<b>" not in page and " of 2<" in page


def test_no_commands_summary_is_cut_off():
    assert "..." not in command("--help").partition("Commands:")[2]


def test_beating_a_second_hand_figure_claims_no_record(monkeypatch):
    digest = published.matrices_digest(swapyard.read_instance(FLOWS))
    monkeypatch.setitem(published.published_results(), digest, published.Published("tai343e01", 999, False))
    swapyard.solve(FLOWS, **QUICK)
    with swapyard.Client() as client:
        (best,) = client.all_best()
    assert (standing(best), best.new_record) == ("below the listed cost of 999", False)
