"""Small copies of files that people have published, each of which was once misread or refused."""

import pytest

from swapyard import InputError, read_instance
from swapyard.reading.inputs import Inputs
from swapyard.reading.plants import read_checked_plant
from tests.support.data import ROOT
from tests.unit.reading.outcomes import optimum


@pytest.fixture(autouse=True)
def _among_the_files(_away_from_the_users_settings, monkeypatch):
    monkeypatch.chdir(ROOT / "tests/data/ordinary")


@pytest.mark.parametrize(
    ("file", "options", "best", "warning"),
    [
        ("merged-cost.xlsx", {}, 1500, None),
        ("operations.csv", {}, 4, "each part counts once"),
        ("list-with-row-totals.csv", {"grid": "1x4"}, 75, "'Cost' is 'Trips' times 'Distance'"),
        ("outflow-column.csv", {"grid": "2x2"}, 60, "'Intake' has no column"),
        ("blank-amount.csv", {}, 35, "(C3): the amount is blank"),
        ("side-note.csv", {"grid": "1x3"}, 60, "(F2): ignored as a note"),
        ("names-last.csv", {"grid": "1x3"}, 60, None),
        ("two-tables.csv#A1:D4", {"sites": "two-tables.csv#A7:D10"}, 265, None),
        ("units.csv", {"grid": "1x3"}, 90, None),
        ("rel-filler.csv", {}, 10, None),
        ("rel-pairs.csv", {}, 10, None),
        ("no-volume.csv", {}, 4, "each part counts once"),
        ("records.json", {"grid": "1x3"}, 50, None),
        ("flows.csv", {"sites": "coordinates.csv"}, 1155, None),
        ("commented.txt", {}, 34, None),
        ("size-optimum-best.qap", {}, 34, None),
        ("trailing-optimum.dat", {}, 34, "line 11: ignored the number after the matrices"),
        ("size-line.csv", {"grid": "1x3"}, 14, None),
    ],
)
def test_the_optimum(file, options, best, warning, caplog):
    instance = read_instance(file, **options)
    assert optimum(instance) == best
    assert instance.objective == ("closeness" if file.startswith("rel") else "cost")
    warnings = [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]
    assert [warning in message for message in warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("file", "sites", "message"),
    [
        ("uncalculated.xlsx", None, r"\(D2\): the formula '=C2\*250' was never calculated"),
        ("date-route.xlsx", None, r"\(C3\): the cell holds a date"),
        ("areas-then-flows.txt", None, "belong to no column|looks like"),
        ("flows.csv", "machine-sizes.csv", "looks like a list of sizes.*expected sites"),
        ("flows.csv", "bare-areas.csv", "looks like one column of 4 numbers; expected sites"),
        ("notes.txt", None, "looks like lines of text.*expected flows"),
        ("machine-sizes.csv", None, "looks like a list of sizes.*expected flows"),
        ("two-tables.csv", None, "several tables, at A1:D4 and A7:D10; .*two-tables.csv#A1:D4"),
    ],
)
def test_refusals(file, sites, message):
    with pytest.raises(InputError, match=f"^{sites or file}.*({message})"):
        read_instance(file, sites)


def test_a_merged_wall():
    assert read_instance("flows.csv", "merged-wall.xlsx").sites.names == ("B2", "B3", "B4", "C4", "D4")


@pytest.mark.parametrize("solution", ["bare.sol", "no-size.sln"])
def test_solutions_with_no_size(solution):
    instance, layout, _ = read_checked_plant("three.dat", Inputs(layout=solution))
    assert instance.cost_at(layout) == 34
