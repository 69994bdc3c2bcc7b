"""The examples in the README and docs/ work as written. Those in `text` blocks need other machines."""

import re
import shutil
import sqlite3
import sys
from contextlib import closing

import pytest

import swapyard
from swapyard_db.queries import records
from tests.support.data import EXAMPLES, FLOWS, ROOT
from tests.support.processes import SWAPYARD

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "(?:sh|python)")], ids=lambda page: page.name)
def test_commands_and_python(page, shell, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    shell.environment["PATH"] = f"{SWAPYARD.parent}:{shell.environment['PATH']}"
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    commands, programs = [line for line in lines if line.startswith("swapyard ")], blocks(page, "python")
    assert commands or programs
    for command in commands:
        shell.run("-c", command, program="sh")
    for program in programs:
        shell.run("-c", program, program=sys.executable)
    for query in blocks(page, "sql"):
        with closing(sqlite3.connect("swapyard.db")) as connection:
            assert connection.execute(query).fetchall()


def test_the_readmes_cluster(cluster, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    (block,) = [block for block in blocks(PAGES[0], "text") if "swapyard scheduler" in block]
    for line in block.splitlines():
        program, *arguments = line.partition("#")[0].split()
        if program == "swapyard":
            cluster.start(*arguments[:-1]) if arguments[-1] == "&" else cluster.run(*arguments)
    assert [run.state for run in cluster.client.runs()] == ["done"]


def test_the_sample_files(write):
    page = ROOT / "docs/inputs.md"
    chart, moves, routings, *floors = (write(f"{k}.csv", text) for k, text in enumerate(blocks(page, "csv")))
    assert [swapyard.read_instance(file).flow.sum() for file in (chart, moves, routings)] == [24, 27, 21]
    assert [len(swapyard.read_instance(chart, floor).sites) for floor in floors] == [5, 3]
    assert swapyard.solve(write("a.json", *blocks(page, "json")), starts=9).layout == {
        "Saw": "A1",
        "Pack": "A2",
    }


def test_links_lead_somewhere_and_the_public_names_are_listed():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)
    reference = (ROOT / "docs/reference.md").read_text()
    keys = [*swapyard.solve(FLOWS, starts=1).as_dict(), *records.BestLayout.__dataclass_fields__]
    assert [name for name in (*swapyard.__all__, *keys) if not re.search(rf"`{name}\b", reference)] == []
