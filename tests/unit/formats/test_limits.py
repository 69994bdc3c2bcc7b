import random

import numpy as np
import pytest

from swapyard import InputError, read_instance
from tests.support.data import EXAMPLES, FLOWS, START, as_dat
from tests.support.oversized import OVERSIZED


@pytest.mark.parametrize("name", OVERSIZED)
def test_input_past_the_limits_is_refused(tmp_path, name):
    OVERSIZED[name](tmp_path / name)
    with pytest.raises(InputError, match=f"^{name}.*limit"):
        read_instance(name)


def test_a_list_of_2000_departments(write):
    rows = "".join(f"d{k % 2000},d{(k + 1) % 2000},2\n" for k in range(100_000))
    flow = read_instance(write("list.csv", "from,to,amount\n" + rows)).flow
    assert flow.shape == (2000, 2000) and flow[5, 6] == 100 and flow.sum() == 200_000


SAMPLES = {
    "flows.csv": [
        FLOWS.read_bytes(),
        b"from,to,flow,cost\n1,2,3,4\na,b,2.5,1\n",
        b"part,volume,route\np,4,a > b\n",
        b"0,1,2\n3,0,4\n5,6,0\n",
        (EXAMPLES / "clinic.csv").read_bytes(),
    ],
    "flows.dat": [as_dat(np.eye(3, dtype=int), np.ones((3, 3), int)).encode()],
    "flows.json": [
        b'{"flow": [[0, 1], [2, 0]], "coordinates": [[0, 0], [1, 0]], "grid": [1, 2], "fixed": {"1": "A1"}}'
    ],
    "flows.xlsx": [(EXAMPLES / "machine-shop.xlsx").read_bytes()],
    "layout.csv": [START.read_bytes(), b"department,site\n1,A1\n2,B1\n"],
    "layout.sln": [b"8 226\n1 2 3 4 5 6 7 8\n"],
    "sites.csv": [
        b".,.,#\n.,+,.\n.,.,.\nG,.,.\n",
        b"name,x,y,floor\na,0,0,1\nb,1,0,2\n",
        b"a,0,0\nb,1,0\nc,2,2\n",
        FLOWS.read_bytes(),
    ],
    "ratings.csv": [b",1,2\n1,,A\n2,,\n", b"a,b,rating\n1,2,A\n2,3,X\n3,4,2\n4,5,O\n"],
    "zones.csv": [b"department,allowed,forbidden\n1,A1:B2,A2\n"],
    "placement.csv": [b"department,site,cost\n1,A1,4\n", b",A1,B1\n1,2,3\n"],
    "move_cost.csv": [b"department,cost\n1,4\n"],
}
PIECES = [
    b"",
    b"",
    b",",
    b"\n",
    b";",
    b'"',
    b"-",
    b"x",
    b"0",
    b"1.5",
    b" ",
    b"\xe9",
    b"\0",
    b"Total",
    b"[",
    b"\x01",
    b",,\n",
]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused_but_never_a_crash(write, name):
    rng, role, refused = random.Random(name), name.partition(".")[0], 0
    for _ in range(60 if name.endswith("xlsx") else 400):
        content = bytearray(rng.choice(SAMPLES[name]))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(content) + 1)
            content[at : at + rng.choice([0, 1, 1, 3, 12, 999])] = rng.choice(PIECES)
        options = {
            "flows": FLOWS,
            "layout": START if role == "move_cost" else None,
            role: write(name, bytes(content)),
        }
        try:
            read_instance(**options)
        except InputError:
            refused += 1
        except Exception as error:
            raise AssertionError(f"crashed on {bytes(content)[:300]}") from error
    assert refused
