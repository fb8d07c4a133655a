"""`Change`, the public value for one thing that differs between two states."""

from dataclasses import dataclass
from typing import Literal

ChangeKind = Literal["added", "removed", "moved", "turned", "changed"]


@dataclass(frozen=True, slots=True)
class Change:
    """One thing that differs between two states of a railway. `diff` finds them.

    Attributes:
        kind: `"added"`, `"removed"`, `"moved"`, `"turned"` or `"changed"`.
        type: The railML type of the thing. A track is a `netElement`, and the passage from one
            track to another a `netRelation`. A new kilometring has the type `mileage`, and a new
            survey the type `coordinates`.
        old: Its id in the old state, or None if it is not there.
        new: Its id in the new state, or None if it is not there.
        sentence: The change in words.

    Example:
        >>> import railml2srsm
        >>> change = railml2srsm.diff("data/sample.xml", "data/sample-later.xml").changes[0]
        >>> change.kind, change.type, change.old, change.new
        ('removed', 'signalIS', 'sig_b1', None)
    """

    kind: ChangeKind
    type: str
    old: str | None
    new: str | None
    sentence: str

    def __str__(self) -> str:
        return self.sentence
