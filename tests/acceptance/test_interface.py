"""The Python interface as editors and type checkers see it."""

import inspect
import json
import re
import sys

import swapyard
from swapyard.arguments import RunOptions
from swapyard.options import flag
from tests.support.data import ROOT

PROGRAM = """import swapyard
result = swapyard.solve("flows.csv", grid="2x2", fix={"Dock": "A1"}, max_moves=3, time="2s")
swapyard.solve("flows.csv", gird="2x2")
swapyard.Client().submit("flows.csv", max_moves="three")
swapyard.read_instance("flows.csv", starts=5)
result.cots
swapyard.slove
"""


def test_mypy_catches_misspelt_options_and_names(shell, write):
    program = shell.folder / write("program.py", PROGRAM)
    # From the repository's root, so that the cache of `make check` serves.
    command = f'cd "{ROOT}" && "{sys.executable}" -m mypy "{program}"'
    report = shell.run("-c", command, program="sh", code=1).output
    assert set(re.findall(r"program\.py:(\d+): error", report)) == {"3", "4", "5", "6", "7"}, report


def test_every_option_is_in_the_commands_help_and_every_flag_in_a_message_exists(shell):
    helps = {command: shell.run(command, "--help").output for command in ("solve", "resume")}
    assert [name for name in RunOptions.__annotations__ if flag(name) not in helps["solve"]] == []
    assert "list[str]" not in helps["solve"] and "\nRules:\n" in helps["solve"]
    sources = [*ROOT.glob("solver/**/*.py"), *ROOT.glob("swapyard/reading/**/*.py")]
    named = {word for file in sources for word in re.findall(r" (--[a-z][a-z-]+[a-z])\b", file.read_text())}
    assert named - set(re.findall(r"--[a-z-]+", " ".join(helps.values()))) <= {"--portable", "--all"}


def test_every_public_name_has_a_docstring():
    public = {name: getattr(swapyard, name) for name in swapyard.__all__}
    for owner in (swapyard.Client, swapyard.Result):
        members = inspect.getmembers(owner, inspect.isfunction)
        public |= {f"{owner.__name__}.{name}": member for name, member in members if name[0] != "_"}
    # A dataclass or a named tuple with no docstring is given its signature as one.
    assert [
        name for name, thing in public.items() if (thing.__doc__ or f"{name}(").startswith(f"{name}(")
    ] == []


def test_a_state_is_an_enum_that_is_still_its_string():
    state = swapyard.solve([[0, 1], [0, 0]], starts=1, db=":memory:").state
    assert state is swapyard.RunState.DONE
    assert (state, f"{state}", repr(state), json.dumps(state)) == ("done", "done", "'done'", '"done"')
