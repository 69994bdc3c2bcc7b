import numpy as np
import pytest

from swapyard import InputError, improving_steps, read_instance, solve
from swapyard.reading.inputs import Inputs
from swapyard.reading.plants import read_checked_plant
from swapyard_db.store.published import matrices_digest, published_results
from tests.support.data import best_known, public

DAT = "3\n\n0 5 2\n0 0 3\n1 0 0\n\n0 4 9\n4 0 6\n7 6 0\n"
INVERSE = {"esc128", "kra30a", "kra30b", "ste36c", "tai60a", "tai80a", "tho30", "tho150"}


def cost_of(instance_file, solution):
    instance, layout, _ = read_checked_plant(instance_file, Inputs(layout=solution))
    return instance.measure(layout)[0]


def test_every_public_instance_is_read_and_recognised():
    known = best_known()
    for file in [*public("qaplib").glob("*.dat"), *public("hard").glob("*.dat")]:
        instance = read_instance(file, name="anything")
        size = len(instance.flow)
        matrices = np.array(file.read_text().split()[-2 * size * size :], np.int64).reshape(2, size, size)
        assert (matrices[:: -1 if instance.distance_first else 1] == [instance.flow, instance.distance]).all()
        assert published_results()[matrices_digest(instance)].cost == known[file.stem]


def test_every_public_solution_is_recomputed(caplog):
    for solution in public("qaplib").glob("*.sln"):
        caplog.clear()
        stated = int(solution.read_text().split()[1])
        assert cost_of(solution.with_suffix(".dat"), solution) == (
            88700 if solution.stem == "kra32" else stated
        )
        assert ("holds the inverse" in caplog.text) == (solution.stem in INVERSE)
        assert ("zero-based" in caplog.text) == (solution.stem == "tai40a")
        assert ("states a cost of 88900, but the layout costs 88700" in caplog.text) == (
            solution.stem == "kra32"
        )


def test_odd_public_files(caplog):
    odd = public("qaplib-odd")
    assert cost_of(odd / "dre110.dat", odd / "dre110.sln") == 2264
    assert cost_of(public("qaplib/nug30.dat"), odd / "nug30.tarball.sln") == 6124
    assert cost_of(public("qaplib/ste36a.dat"), odd / "ste36a.tarball.sln") != 9526
    assert "states a cost of 9526" in caplog.text
    assert len(read_instance(odd / "esc8f.dat").flow) == 8
    assert cost_of(odd / "dre28.dat", odd / "dre28.sln") == 476  # it states no size


@pytest.mark.parametrize(
    ("name", "first"), [("nug30", True), ("sko42", True), ("nug27", False), ("scr12", False)]
)
def test_a_grid_is_recognised_whichever_matrix_it_is(name, first):
    instance = read_instance(public(f"qaplib/{name}.dat"))
    assert instance.sites.shape is not None and instance.distance_first == first


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("A.DAT", DAT.replace("\n", "\r\n").encode("utf-16")),
        ("a.dat", "\ufeff\n" + DAT.replace(" ", "\t") + "\x1a"),
        ("a.dat", DAT.replace("3\n", "3 63\n", 1)),
        ("a.dat", " ".join(DAT.split())),
        ("a.dat", "# made up\n" + DAT.replace(" ", ",")),
        ("a.txt", DAT),
    ],
)
def test_dat_files_as_they_are_saved(write, name, content):
    assert (
        read_instance(write(name, content)).fingerprint == read_instance(write("clean.dat", DAT)).fingerprint
    )


@pytest.mark.parametrize(
    ("dat", "sln", "message"),
    [
        (DAT[:-3], None, "a.dat, line 9: the file ends after 17 of the 18"),
        (DAT.replace("3\n", "3 63\n", 1)[:-3], None, "ends after 17"),
        (DAT + "4\n", None, "a.dat, line 10, column 1: there are more than the 18"),
        (DAT.replace("9", "nine"), None, "line 7, column 3: 'nine' is not a number"),
        ("-3\n", None, "line 1, column 1.*number of departments"),
        (DAT, "3 63\n1 2\n", "a.sln, line 2.*only 4 numbers"),
        (DAT, "3 63\n1 2 2\n", "line 2, column 3: site 2 is used twice"),
        (DAT, "3 63\n1 2 4\n", "line 2, column 3: '4' is not a site from 1 to 3"),
        (DAT, "4 63\n1 2 3\n", "for 4 departments"),
    ],
)
def test_faults(write, dat, sln, message):
    with pytest.raises(InputError, match=message):
        read_instance(write("a.dat", dat), layout=sln and write("a.sln", sln))


@pytest.mark.parametrize("name", ["nug12", "scr12"])  # the distances come first in one, second in the other
def test_a_results_permutation_and_layout_cost_the_same(name):
    instance = read_instance(public(f"qaplib/{name}.dat"))
    result = solve(instance, starts=5, seed=1, db=":memory:")
    assert instance.cost(result.permutation) == instance.cost(result.layout) == result.cost
    assert improving_steps(instance, result.permutation)[0].cost == result.cost


FLOW, DISTANCE = "0 5 2\n0 0 3\n1 0 0\n", "0 4 9\n4 0 6\n7 6 0\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", f"% made up\n// size, optimum\n3 63 63\n{FLOW}{DISTANCE}"),
        ("a.txt", f"Three rooms\n3\n\nFlows:\n{FLOW}\nDistances:\n{DISTANCE}\nOptimum: 63\nEOF\n"),
        ("a.qap", f"3 -1 63\n\n{FLOW}\n{DISTANCE}"),
        ("a.dat", f"3\n{FLOW}{DISTANCE}63\n"),
        ("a.dat", f"3\n{FLOW}\n{DISTANCE}\n63 63\n"),
        ("a.dat", f"3\n{FLOW}3\n{DISTANCE}"),
        ("a.dat", f"{FLOW}\n{DISTANCE}"),
        ("a.dat", "3 0 5\n2 0 0\n3 1 0\n0 0 4\n9 4 0\n6 7 6\n0\n"),
        ("a.dat", "\n".join(DAT.split())),
        ("a.csv", DAT.replace(" ", ",")),
        ("a.csv", DAT.replace(" ", ";")),
        ("three", DAT),
    ],
)
def test_dialects(write, name, text):
    assert read_instance(write(name, text)).fingerprint == read_instance(write("b.dat", DAT)).fingerprint


def test_labels_say_which_matrix_is_the_distances(write):
    instance = read_instance(write("a.dat", f"3\ndistance matrix\n{DISTANCE}flow matrix\n{FLOW}"))
    assert instance.distance_first and instance.flow.sum() == 11


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.sol", "2 3 1\n"),
        ("a.sol", "[1, 2, 0]\n"),
        ("a.sln", "3\n2\n3\n1\n"),
        ("a.sln", "3 2 3 1\n"),
        ("a.sln", "2 3 1\n63\n"),
        ("a.sln", "Found by tabu search\ncost: 63\npermutation: 2,3,1\n"),
        ("a.sln", "63\n3 1 2\n"),
        ("a.txt", "3 63\n2 3 1\n"),
        ("a.txt", "1 2 0\n"),
    ],
)
def test_dialects_of_solutions(write, name, text):
    assert read_checked_plant(write("a.dat", DAT), Inputs(layout=write(name, text))).today == [1, 2, 0]
