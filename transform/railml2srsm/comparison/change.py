"""`Change`, the public value for one thing that differs between two states."""

from dataclasses import dataclass
from typing import Literal

ChangeKind = Literal["added", "removed", "moved", "turned", "changed"]


@dataclass(frozen=True, slots=True)
class Change:
    """One thing that differs. Tracks have the type `netElement`, and passages `netRelation`."""

    kind: ChangeKind
    type: str
    old: str | None
    new: str | None
    sentence: str

    def __str__(self) -> str:
        return self.sentence
