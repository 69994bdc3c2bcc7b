"""The commands about layouts."""

import pytest

from tests.support.data import EXAMPLES, FLOWS, START

SHOP = [
    EXAMPLES / "machine-shop.xlsx",
    "--sites",
    EXAMPLES / "machine-shop-floor.csv",
    "--metric",
    "walking",
    "--fix",
    "Dock=A1",
]


def test_evaluate_and_trace_give_the_papers_figures(shell, write):
    paper = (FLOWS, "--grid", "2x4", "--layout", START)
    assert shell.json("evaluate", *paper)["cost"] == 226
    steps = shell.json("trace", *paper, "--ratings", write("rel.csv", ",1,5\n1,,A\n5,,\n"))
    assert [(step["cost"], step["swap"], step["closeness"]) for step in steps[:2]] == [
        (226, None, 4),
        (212, ["5", "2"], 0),
    ]
    assert shell.run("trace", *paper).output.endswith("2  7  6  4\n1  5  8  3\n")
    assert all("5" not in step["swap"] for step in shell.json("trace", *paper, "--fix", "5=A1")[1:])
    assert "breaks a rule" in shell.refusal("evaluate", *paper, "--fix", "5=B1")


def test_the_machine_shop_from_solving_to_sharing(shell, tmp_path):
    (run,) = shell.json(
        "solve", *SHOP, "--layout", EXAMPLES / "machine-shop-today.csv", "--keep", "starts", "--starts", 500
    )
    assert run["layout"]["Dock"] == "A1" and run["saving"] == run["baseline_cost"] - run["cost"] > 0
    for kind in ("sln", "csv", "xlsx", "json"):
        shell.run("export", "machine-shop", "-o", f"out.{kind}")
        assert shell.json("evaluate", *SHOP, "--layout", f"out.{kind}")["cost"] == run["cost"]
    shell.run("import", "out.json", "--layout", "out.json", "--db", "other.db")
    (here,), (there,) = shell.json("best"), shell.json("best", "--db", "other.db")
    assert (there["fingerprint"], there["cost"], there["method"]) == (
        here["fingerprint"],
        run["cost"],
        "import",
    )
    assert len(shell.json("best", "machine-shop", "--top", 3)) == 3
    assert [
        row["start"] for row in shell.json("history", "machine-shop", "--run", 1, "--limit", 2, "--page", 3)
    ] == [4, 5]
    shell.run("plot", "machine-shop", "-o", "shop.svg")
    assert "Today" in (tmp_path / "shop.svg").read_text()
    assert "keeping the instance's best" in shell.run("delete", 1).output
    assert shell.json("best")[0]["cost"] == run["cost"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["best", "flwos"], "did you mean 'flows'"),
        (["status", "7"], "there is no run 7"),
        (["cancel", "9" * 30], "there is no run"),
        (["export", "flows", "-o", "nowhere/x.csv"], "folder that exists"),
        (["verify", "--db", "typo.db"], "there is no database"),
        (["worker", "--broker", "localhost"], "broker URL is malformed"),
    ],
)
def test_refusals(shell, arguments, cause):
    shell.run("import", FLOWS, "--layout", START)
    assert cause in shell.refusal(*arguments)
