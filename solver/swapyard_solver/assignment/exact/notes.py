"""What a proof tells the user about its own prospects."""

from .limits import MOST_SITES

NO_LAYOUT_YET = (
    "no layout was found that keeps every --apart and --near rule, and the proof has not ruled one out; "
    "loosen a rule, or give it longer"
)

_DAY = 86_400
_UNITS = (("years", 365 * _DAY), ("days", _DAY), ("hours", 3_600), ("minutes", 60), ("seconds", 1))
_BEYOND_THE_LIMIT = 20  # times the time left; several cores may share the work, and estimates are rough


def too_large(sites: int) -> str:
    return (
        f"a proof is out of reach: {sites:,} sites are free, and branching takes at most {MOST_SITES}. "
        "This run gives the bounds that fit, and searches for layouts until it is stopped"
    )


def is_out_of_reach(seconds: float, seconds_left: float) -> bool:
    """Whether a proof that should take one core `seconds` is unlikely to end."""
    return seconds > max(1.0, min(_BEYOND_THE_LIMIT * seconds_left, _DAY))


def out_of_reach(seconds: float) -> str:
    return (
        f"a proof looks out of reach: it may take one core {_roughly(seconds)}. "
        "This run raises the bound as far as it can"
    )


def _roughly(seconds: float) -> str:
    unit, length = next((pair for pair in _UNITS if seconds >= 2 * pair[1]), _UNITS[-1])
    if seconds > 1000 * length:
        return f"more than 1,000 {unit}"
    return f"about {float(f'{seconds / length:.1g}'):,.0f} {unit}"
