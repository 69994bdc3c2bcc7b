"""The examples in the README and the manual work as written. Those in `text` blocks need other machines."""

import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

import swapyard
from swapyard_db.queries import records
from swapyard_solver.registry import all_methods
from tests.support.data import EXAMPLES, FLOWS, ROOT, unavailable
from tests.support.processes import SWAPYARD

README, MANUAL = ROOT / "README.md", sorted(ROOT.glob("docs/**/*.md"))


def blocks(page, languages):
    """The language and text of each block in one of these languages, in order."""
    return re.findall(rf"^```({languages})\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def texts(page, language):
    return [text for _, text in blocks(page, language)]


def run_block(shell, language, text):
    """What the block prints, on both streams."""
    if language == "sql":
        with closing(sqlite3.connect("swapyard.db")) as connection:
            assert connection.execute(text).fetchall()
        return ""
    options = ["-ec"] if language == "sh" else ["-c"]
    process = shell.run(*options, text, program="sh" if language == "sh" else sys.executable)
    return process.log + process.output


def assert_shown(shown, printed):
    """Each line of an `output` block was printed. In it, ... stands for what varies, such as a time."""
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    for line in shown.splitlines():
        pattern = ".*".join(map(re.escape, " ".join(line.split()).split("...")))
        assert not line.strip() or any(re.fullmatch(pattern, each) for each in lines), f"{line}\n\n{printed}"


@pytest.mark.parametrize("page", [p for p in MANUAL if blocks(p, "sh|python")], ids=lambda page: page.name)
def test_a_pages_examples(page, shell, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    shell.environment["PATH"] = f"{SWAPYARD.parent}:{shell.environment['PATH']}"
    printed = ""
    for language, text in blocks(page, "sh|python|sql|output"):
        if language == "output":
            assert_shown(text, printed)
        else:
            printed = run_block(shell, language, text)


def test_the_readme_from_a_fresh_copy(shell, tmp_path):
    """Its first block whole, with `make demo` and its installation, and then its Python."""
    if not (ROOT / ".git").exists() or not shutil.which("git") or not shutil.which("make"):
        unavailable("this needs make, git and a git checkout")
    listed = subprocess.check_output(["git", "-c", "safe.directory=*", "ls-files", "-z"], cwd=ROOT, text=True)
    for name in filter(None, listed.split("\0")):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(ROOT / name, tmp_path / name)
    for name in ("PYTHONPATH", "MAKEFLAGS", "MAKELEVEL"):
        shell.environment.pop(name, None)
    process = shell.start("-ec", texts(README, "sh")[0], program="sh")
    assert process.wait(550) == 0, process.log
    assert "machine-shop means id:2, its most recently solved version; the other is id:1" in process.log
    assert (tmp_path / "demo.png").stat().st_size > 10_000 and (tmp_path / "layout.xlsx").exists()
    for program in texts(README, "python"):
        shell.run("-c", program, program=tmp_path / ".venv/bin/python")


def test_the_readmes_cluster(cluster, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    (block,) = [block for block in texts(README, "text") if "swapyard scheduler" in block]
    for line in block.splitlines():
        program, *arguments = line.partition("#")[0].split()
        if program == "swapyard":
            cluster.start(*arguments[:-1]) if arguments[-1] == "&" else cluster.run(*arguments)
    assert [run.state for run in cluster.client.runs()] == ["done"]


def test_the_guides_toy_method_needs_only_its_folder_and_a_line(cluster, tmp_path):
    guide = ROOT / "docs/adding-a-method.md"
    (source,), (change,) = texts(guide, "py"), texts(guide, "diff")
    above, added = (line[1:] for line in change.splitlines(keepends=True))
    solver = shutil.copytree(ROOT / "solver/swapyard_solver", tmp_path / "edited/swapyard_solver")
    (solver / "assignment/shuffle").mkdir()
    (solver / "assignment/shuffle/__init__.py").write_text(source)
    registry = solver / "registry.py"
    registry.write_text(registry.read_text().replace(above, above + added))
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    cluster.environment["PYTHONPATH"] = f"{solver.parent}:{cluster.environment.get('PYTHONPATH', '')}"
    cluster.scheduler(), cluster.worker(2)
    commands = [
        line.split()[1:] for line in texts(guide, "text")[0].splitlines() if line.startswith("swapyard")
    ]
    (here,), (there,) = (cluster.json(*command) for command in commands)
    assert (here["local"], there["local"], there["method"], there["starts_done"]) == (
        True,
        False,
        "shuffle",
        2000,
    )
    assert here["permutation"] == there["permutation"] and here["cost"] >= 179
    cluster.run("verify")


def test_links_lead_somewhere():
    for page in (README, ROOT / "CONTRIBUTING.md", ROOT / "examples/README.md", *MANUAL):
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)


def test_the_manual_lists_every_public_name_key_and_command(shell):
    reference, python = ((ROOT / "docs" / name).read_text() for name in ("reference.md", "python.md"))
    keys = [*swapyard.solve(FLOWS, starts=1).as_dict(), *records.BestLayout.__dataclass_fields__]
    commands = re.findall(r"^  (\w+) ", shell.run("--help").output.partition("Commands:")[2], re.MULTILINE)
    assert "solve" in commands
    assert [name for name in (*keys, *commands) if not re.search(rf"`{name}\b", reference)] == []
    assert [name for name in swapyard.__all__ if not re.search(rf"swapyard\.{name}$", python, re.M)] == []


def test_the_table_of_methods_says_what_they_declare():
    table = (ROOT / "docs/method.md").read_text()
    rows = re.findall(r"^\| `([\w-]+)` \| (.*?) \| .* \| (yes|no) \| (yes|no) \|$", table, re.MULTILINE)
    word = {True: "yes", False: "no"}
    assert rows == [
        (name, ", ".join(method.kinds), word[method.repeats], word[{"apart", "near"} <= set(method.keeps)])
        for name, method in all_methods().items()
    ]
