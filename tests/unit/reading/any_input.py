"""Giving any bytes to any reader, for the property tests and for the fuzzer."""

from swapyard import InputError, read_instance
from swapyard.reading.tables.source import NamedBytes

_FLOWS = NamedBytes("flows.csv", b"from,to,amount\na,b,3\nb,c,2\n")
_ROUTINGS = NamedBytes("flows.csv", b"part,route\np,a>b>c\nq,a>c\n")
_LAYOUT = NamedBytes("layout.csv", b"a,b\nc,.\n")

# Sound files for each reader, under the option that takes them and their suffix.
SAMPLES = {
    "flows.csv": [
        b",a,b,c,Total\na,-,3,1,4\nb,,-,2,2,note\nc,,,-,0\n",
        b"a,b,\n0,1,a\n2,0,b\n",
        b"3\n0,1,2\n3,0,4\n5,6,0\n",
        b"from,to,flow,distance,cost\n,,per day,m,$\na,b,2.5,2,$5\nb,c,1,3,$3\n",
        b"part,volume,route\np,4,a > b\nq,1,b > c\n",
        b"part,step 1,step 2\np,a,b\n",
        b"item,op,work centre,qty\np,10,a,4\n,20,b,\n",
        b",a,b,c\na,-,A,X\nb,U,-,E\nc,U,U,-\n",
        b"from,to,rating\na,b,A\nb,c,X\n",
    ],
    "flows.txt": [b"# title\n2 4\n\n0 1\n1 0\n\n0 2\n2 0\n", b"0 1\n1 0\n"],
    "flows.dat": [b"2\nflows\n0 1\n1 0\n\n0 2\n2 0\n\n4\n"],
    "flows.json": [
        b'{"flow": [[0, 1], [2, 0]], "coordinates": [[0, 0], [1, 0]], "grid": [1, 2], "fixed": {"1": "A1"}}',
        b'{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b", "weight": 2}]}',
        b'[["a", "b", 1], ["b", "c", 2]]',
    ],
    "sites.csv": [
        b"Hall 2\n\n.,.,#\n.,+,.\nG,.,.\n",
        b"name,x,y,floor\nP,0,0,1\nQ,1,0,2\nR,2,2,1\n",
        b"P,0,0\nQ,1,0\nR,2,2\n",
        b",P,Q,R\nP,0,4,9\nQ,,0,5\nR,,,0\n",
    ],
    "layout.csv": [_LAYOUT.content, b"department,site\na,A1\nb,B1\nc,A2\n"],
    "layout.sln": [b"3 5\n1 2 3\n", b"0 1 2\n"],
    "layout.json": [b'{"layout": {"a": "A1", "b": "B1", "c": "A2"}}'],
    "ratings.csv": [b",a,b\na,,A\nb,,\n", b"one,other,rating\na,b,A\nb,c,2\n"],
    "zones.csv": [b"department,allowed,forbidden\na,A1:B2,A2\n"],
    "placement.csv": [b"department,site,cost\na,A1,4\n", b",A1,B1\na,2,3\n"],
    "move_cost.csv": [b"department,cost\na,4\n"],
    "volumes.csv": [b"part,volume\np,4\nq,2\n"],
    "unit_costs.csv": [b",a,b,c\na,0,2,1\nb,,0,3\nc,,,0\n", b"from,to,cost\na,b,2\n"],
}

# What steers the readers: headings, marks, numbers and the things that spreadsheets leave behind.
WORDS = [
    *("", "", "", "", "a", "b", "c", "a", "b", "c", "p", "q", "0", "0", "1", "2", "3", "1.5", "1,200", "-4"),
    *("from", "to", "amount", "cost", "unit cost", "part", "route", "step 1", "step 2", "op", "machine"),
    *("department", "site", "name", "x", "y", "area", "rating", "allowed", "notes", "Total", "hours"),
    *("A", "U", "X", "A1", "B2", ".", "#", "+", "-", "a>b", "1-2", "$2", "per day", "two words", "#N/A"),
    *("2026-01-02", "=1+1", "1e99", "1e-999", "9" * 19, "nan", "²", "٣", "\x01", '"'),
]


def is_read(name, content):
    """Whether a file is read, by the option that its name begins with. Only an InputError may refuse it."""
    option = name.partition(".")[0]
    options = {"flows": _ROUTINGS if option == "volumes" else _FLOWS}
    if option == "move_cost":
        options["layout"] = _LAYOUT
    try:
        read_instance(**options | {option: NamedBytes(name, content)})
    except InputError as error:
        assert str(error), "a refusal must say why"
        return False
    return True
