from types import SimpleNamespace

import pytest

from swapyard.writing.text import guarantee


@pytest.mark.parametrize(
    ("cost", "closeness", "lower", "upper", "said"),
    [
        (1029, None, 1000, None, "at most 2.9% above optimal (lower bound 1000)"),
        (102901, None, 100000, None, "at most 3.0% above optimal (lower bound 100000)"),
        (10**9 + 12, None, 10**9, None, "at most 0.000002% above optimal (lower bound 1000000000)"),
        (5, None, 0, None, "lower bound 0"),
        (-5, None, -9, None, "lower bound -9"),
        (7, 45, None, 50, "at most 10.0% below optimal (upper bound 50)"),
        (7, -1, None, 50, "upper bound 50"),
        (7, 45, None, None, None),
    ],
)
def test_a_gap_is_never_understated(cost, closeness, lower, upper, said):
    found = SimpleNamespace(
        cost=cost, closeness=closeness, lower_bound=lower, upper_bound=upper, optimal=False
    )
    assert guarantee(found) == said
