"""What a run is asked to do: its limits, its seed and its method."""

import math
import numbers
import re
import secrets
from dataclasses import dataclass, field, replace
from typing import Any

from .errors import InputError
from .method import KEEP_LEVELS, Parameters, Request
from .plant.matrices import Number
from .problem import Problem
from .registry import choose_method, method_named

# Start k of a seed must mean the same on every worker of a run. Raise this when it no longer does.
START_VERSION = 1

MAX_STARTS = 10**18
_SECONDS_IN = {"": 1, "ms": 0.001, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}


def as_seconds(time: Number | str) -> float:
    """Seconds from a number, or from text such as 10s, 5m, 2h or 1h30m."""
    seconds = math.nan
    if isinstance(time, str):
        part = r"(\d+\.?\d*|\.\d+)\s*(ms|min|[smhd]|$)\s*"
        if re.fullmatch(f"(?:{part})+", text := time.strip().lower()):
            seconds = sum(float(amount) * _SECONDS_IN[unit] for amount, unit in re.findall(part, text))
    elif isinstance(time, numbers.Real):
        seconds = float(time)
    if not 0 < seconds < 1e10:
        raise InputError(f"time must be a positive duration such as 10s, 5m or 2h, not {time!r}")
    return seconds


def whole_number(value: Any, what: str, least: int, most: int) -> int:
    if not isinstance(value, numbers.Real) or not least <= value <= most or value != int(value):  # type: ignore
        raise InputError(f"{what} must be a whole number from {least:,} to {most:,}, not {value!r}")
    return int(value)  # type: ignore[call-overload]


@dataclass(frozen=True)
class SearchOptions:
    """A run's limits and method. The first limit reached ends it."""

    starts: int | None
    seconds: float | None
    target: Number | None
    seed: int
    method: str  # empty until the options are settled, unless the user has named one
    keep: str
    warm: bool = False
    parameters: Parameters = field(default_factory=dict)

    @classmethod
    def checked(
        cls,
        starts: int | None = None,
        time: Number | str | None = None,
        target: Number | None = None,
        seed: int | None = None,
        method: str | None = None,
        keep: str = "improvements",
        warm: bool = False,
    ) -> "SearchOptions":
        """Validate all that does not depend on the instance, and choose a seed if there is none."""
        if keep not in KEEP_LEVELS:
            raise InputError(f"keep must be one of {', '.join(KEEP_LEVELS)}, not {keep!r}")
        if target is not None:
            if not isinstance(target, numbers.Real) or not -1e300 < target < 1e300:
                raise InputError(f"target must be a finite number, not {target!r}")
            target = int(target) if isinstance(target, numbers.Integral) else float(target)
        return cls(
            None if starts is None else whole_number(starts, "starts", 1, MAX_STARTS),
            None if time is None else as_seconds(time),
            target,
            secrets.randbelow(2**31) if seed is None else whole_number(seed, "seed", 0, 2**63 - 1),
            "" if method is None else method_named(method).name,
            keep,
            bool(warm),
        )

    def settled(self, problem: Problem, parameters: Parameters | None = None) -> "SearchOptions":
        """These options for one problem: with its method chosen, and that method's limit if there is none."""
        time_alone = self.seconds is not None and self.starts is None
        method = choose_method(self.method or None, Request(problem, time_alone, parameters or {}))
        if self.keep not in method.keep_levels:
            levels = " or ".join(method.keep_levels)
            raise InputError(f"--keep {self.keep} does not apply to method {method.name}; use {levels}")
        unlimited = self.starts is None and self.seconds is None and self.target is None
        starts = method.default_starts if unlimited else self.starts
        return replace(self, method=method.name, starts=starts, parameters=parameters or {})
