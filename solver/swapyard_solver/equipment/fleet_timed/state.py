"""What a timed run's jobs share: the epoch's weights, the inner method's state, and the best layout."""

import json
import math
from dataclasses import asdict, dataclass, field
from typing import Self

from ...problem import Layout
from ...search.epochs import Epoch


@dataclass
class State:
    epoch: Epoch = field(default_factory=Epoch)
    weights: list[float] | None = None  # of the flows; None for the flows themselves
    method: str = ""  # that searches in this epoch
    score: float = math.inf
    best: Layout | None = None
    inner: bytes | None = None

    def to_bytes(self) -> bytes:
        head = {key: value for key, value in asdict(self).items() if key != "inner"}
        return json.dumps(head).encode() + b"\n" + (self.inner or b"")

    @classmethod
    def from_bytes(cls, stored: bytes | None) -> Self:
        if stored is None:
            return cls()
        head, _, inner = bytes(stored).partition(b"\n")
        fields = json.loads(head)
        return cls(**fields | {"epoch": Epoch(**fields["epoch"]), "inner": inner or None})

    def absorb(self, inner: bytes | None) -> None:
        """Merge what a search of this epoch's weights has returned."""
        from ...registry import method_named  # which is still importing this method when it is declared

        shared = method_named(self.method).state
        if shared is not None and inner is not None:
            self.inner = shared.merge(self.inner, inner)


def merge_states(stored: bytes | None, returned: bytes) -> bytes:
    """The later epoch stands. Of two that began at once the stored one does, as their weights may differ."""
    standing, offered = State.from_bytes(stored), State.from_bytes(returned)
    if offered.epoch.number > standing.epoch.number:
        standing, offered = offered, standing
    elif offered.epoch == standing.epoch and offered.weights == standing.weights and standing.method:
        standing.absorb(offered.inner)
    if offered.score < standing.score:
        standing.score, standing.best = offered.score, offered.best
    return standing.to_bytes()
