"""What a slot keeps between jobs. Each thing here is just its own number of sites."""

import pytest

from swapyard_worker.caches import Recent


def made_by(uses, sites):
    """The keys that had to be made, in order."""
    recent, made = Recent(lambda size: size), []
    for key in uses:

        def make(key=key):
            made.append(key)
            return sites

        assert recent.get(key, make) == sites
    return made


def test_what_fits_is_made_once():
    assert made_by("abcabcab", sites=800) == list("abc")


def test_the_least_recently_used_goes_first():
    # Three of these fit. Using "a" again saves it, so "d" pushes out "b".
    assert made_by("abcadacb", sites=800) == list("abcdb")


def test_the_last_two_stay_however_large():
    assert made_by("ababca", sites=4096) == list("abca")


def test_tiny_things_are_limited_in_number():
    assert made_by([*range(400), 0], sites=2).count(0) == 1
    assert made_by([*range(401), 0], sites=2).count(0) == 2


def test_one_large_thing_pushes_out_as_many_as_it_must():
    recent = Recent(lambda size: size)
    for key in "abc":
        recent.get(key, lambda: 800)
    recent.get("large", lambda: 1100)
    assert [recent.get(key, lambda: 1) for key in "cba"] == [800, 1, 1]


def test_a_failure_to_make_is_not_kept():
    recent = Recent(lambda size: size)
    with pytest.raises(ZeroDivisionError):
        recent.get("a", lambda: 1 // 0)
    assert recent.get("a", lambda: 5) == 5
