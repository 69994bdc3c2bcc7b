"""Each sample file in the manual's pages on inputs is read with no warning, by the option in its title."""

import re

import pytest

from swapyard import read_instance
from tests.support.data import ROOT
from tests.unit.reading.outcomes import csv_file

PAGES = "".join((ROOT / "docs" / page).read_text() for page in ("inputs.md", "sites.md", "files.md"))
SAMPLES = re.findall(r'```(csv|json)(?: title="(\w+)")?\n(.*?)```', PAGES, re.DOTALL)
ROUTINGS = "part,volume,route / Gate,5,Saw>Drill>Pack / Shelf,7,Saw>Pack"


@pytest.mark.parametrize(("suffix", "option", "text"), SAMPLES, ids=[option for _, option, _ in SAMPLES])
def test_a_sample(suffix, option, text, caplog):
    flows = csv_file(re.sub(r",(volume|\d)", "", ROUTINGS) if option == "volumes" else ROUTINGS)
    instance = read_instance(**{"flows": flows, option: csv_file(text, f"sample.{suffix}")})
    assert {"Saw", "Pack"} <= set(instance.departments) <= {"Saw", "Drill", "Pack"}
    assert caplog.messages == []
