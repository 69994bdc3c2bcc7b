"""Rules as JSON, for files and for the database."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...errors import InputError
from ..matrices import Array
from ..names import Names
from . import RULES
from .rule import LayoutRule


def in_standard_order(rules: Iterable[LayoutRule], departments: Names) -> tuple[LayoutRule, ...]:
    """Each rule once and sorted, so that the order in which they were given changes no fingerprint."""
    return tuple(sorted({rule.among(departments) for rule in rules}, key=str))


def rules_as_json(rules: Iterable[LayoutRule]) -> list[dict[str, Any]]:
    return [{"rule": rule.name, **vars(rule)} for rule in rules]


def rules_from_json(listed: Iterable[Any]) -> list[LayoutRule]:
    rules = []
    for entry in listed:
        try:
            fields = dict(entry)
            rule = RULES[fields.pop("rule")](**fields)
        except (TypeError, ValueError, KeyError):
            rule = None
        if not isinstance(rule, LayoutRule):
            example = '{"rule": "apart", "first": "Paint", "second": "Welding", "distance": 20}'
            raise InputError(f'each of "rules" must be like {example}, not {json.dumps(entry)[:80]}')
        rules.append(rule)
    return rules


def rules_as_array(rules: tuple[LayoutRule, ...]) -> Array | None:
    """The bytes of their JSON, since the database holds a problem as arrays. None if there are none."""
    return np.frombuffer(json.dumps(rules_as_json(rules)).encode(), np.uint8) if rules else None


def rules_from_array(stored: Array | None) -> list[LayoutRule]:
    return [] if stored is None else rules_from_json(json.loads(stored.tobytes()))
