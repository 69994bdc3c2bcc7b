import pytest

from swapyard import InputError
from swapyard.reading.inputs import Inputs
from swapyard.reading.plants import read_checked_plant


@pytest.fixture
def read(write):
    def layout_of(text, name="layout.csv", grid="2x3"):
        flows = write("flows.csv", "from,to,flow\nDock,Saw,5\nSaw,Pack,3\n")
        instance, layout, _ = read_checked_plant(flows, Inputs(grid=grid, layout=write(name, text)))
        return instance.named(layout)

    return layout_of


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (".,Dock,Saw\n.,.,Pack\n", "a.csv"),
        (",dock , SAW\n,,Pack\n", "a.csv"),
        ("Today's layout\n\n;-;Dock;Saw\n;-;-;Pack\n", "a.csv"),
        (".\tDock\tSaw\r\n.\t.\tPack\r\n".encode("utf-16"), "a.TXT"),
        ("Site,Department\nC2,Pack\nb1,Dock\nC1,Saw\n", "a.csv"),
        ("Dock,B1\nSaw,C1\nPack,C2\n", "a.csv"),
        ('{"Dock": "B1", "Saw": "C1", "Pack": "C2"}', "a.json"),
        ('[{"cost": 1, "layout": {"Dock": "B1", "Saw": "C1", "Pack": "C2"}}]', "a.json"),
        ("3 8\n2 3 6\n", "a.SLN"),
    ],
)
def test_forms(read, text, name):
    assert read(text, name) == {"Dock": "B1", "Saw": "C1", "Pack": "C2"}


def test_a_drawn_layout_gives_the_grid_when_nothing_else_does(read):
    assert read("Pack\nDock\nSaw\n", grid=None) == {"Dock": "A2", "Saw": "A3", "Pack": "A1"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Dock,Sow,Pack\n", "row 1, column 2.*did you mean 'Saw'"),
        ("Dock,Saw,Pack\n,saw,\n", "row 2, column 2.*duplicate department"),
        ("Dock,Saw,\n", "no site for Pack"),
        ("Dock,Saw,.,Pack\n.,.,.,.\n", "drawn 2x4, but the floor is 2x3"),
        ("department,site\nDock,A1\nSaw,A1\nPack,B1\n", "row 3, column 1.*same site as Dock"),
        ("department,site\nDock,A1\nSaw,A7\nPack,B1\n", "row 3, column 2.*unknown site"),
    ],
)
def test_faults(read, text, message):
    with pytest.raises(InputError, match=f"^layout.csv.*{message}"):
        read(text)
