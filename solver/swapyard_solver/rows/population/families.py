"""What a run's jobs share: the best layout of each family, which is all that descends from one first layout.

Keeping one of each stops the variants of a single good layout from crowding out all the others.
"""

import json

from ...search.elite import Scored, best_distinct

MOST_FAMILIES = 12


def best_of_each(members: list[Scored]) -> list[Scored]:
    """Best first. A member is a cost, with its family's number, its rows and its positions."""
    by_family = {member[1][0]: member for member in sorted(members, key=lambda member: -member[0])}
    return best_distinct(list(by_family.values()), MOST_FAMILIES)


def families_from(stored: bytes | None) -> list[Scored]:
    return [(cost, member) for cost, member in json.loads(stored or b"[]")]


def merge_families(stored: bytes | None, returned: bytes) -> bytes:
    return json.dumps(best_of_each(families_from(stored) + families_from(returned))).encode()
