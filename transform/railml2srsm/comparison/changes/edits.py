"""Says in words how two statements differ. Each difference is an *edit*.

1. Under each key, the values that both have are set aside. A child counts as one value.
2. If one child is left on each side, it is the same child, and its edits are told.
3. Otherwise the values that are left are told as they are.

A reference that has gone with its removed object, or has come with an added one, is no edit.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from railml2srsm.comparison.inventory.statements import OWNER, Whole
from railml2srsm.comparison.pairing.targets import Target
from railml2srsm.model.entities import COMMENT, LABEL, Text
from railml2srsm.text import format_number

_WORDS_FOR_KEYS = {LABEL: "name", COMMENT: "description", OWNER: "owner"}
_MOST_VALUES_NAMED = 6


class Edit(NamedTuple):
    """One difference between two statements."""

    keys: tuple[str, ...]
    """The keys that lead to it."""
    words: str
    old_values: list[Hashable]
    new_values: list[Hashable]


def edits_between(
    old: Whole, new: Whole, keys: tuple[str, ...] = (), path: str = ""
) -> Iterator[Edit]:
    """Yield the edits, in the order of their keys. `path` is the words for `keys`."""
    if old == new:
        return
    old_values, new_values = _values_by_key(old), _values_by_key(new)
    for key in sorted(old_values.keys() | new_values.keys()):
        kept = old_values[key] & new_values[key]
        gone = list((old_values[key] - kept).elements())
        come = list((new_values[key] - kept).elements())
        if _follows_other_changes(gone, come):
            continue
        name = path + _WORDS_FOR_KEYS.get(key, _local_name(key))
        if (
            len(gone) == len(come) == 1
            and isinstance(gone[0], Whole)
            and isinstance(come[0], Whole)
        ):
            # Among several children, what has stayed tells which one is meant.
            unchanged = Whole(gone[0].counts & come[0].counts)
            which = f" {_describe(unchanged)}" if kept and unchanged.counts else ""
            yield from edits_between(gone[0], come[0], (*keys, key), f"{name}{which}.")
        else:
            subject = f"its {name}" if not path and key in _WORDS_FOR_KEYS else name
            words = _describe_edit(subject, gone, come, has_others=bool(kept))
            yield Edit((*keys, key), words, gone, come)


def describe_value(value: object) -> str:
    """Return a plain value in words."""
    if value is None:
        return "not stated"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return format_number(value)
    return repr(value)


def _values_by_key(whole: Whole) -> dict[str, Counter[Hashable]]:
    values: dict[str, Counter[Hashable]] = defaultdict(Counter)
    for (key, value), count in whole.counts:
        values[key][value] = count
    return values


def _follows_other_changes(gone: list[Hashable], come: list[Hashable]) -> bool:
    """Return whether all that differs is told by the objects that were removed or added."""
    if not gone or not come:
        return all(map(_is_in_one_state, gone or come))
    # A reference may have stayed as it was written, while its object went or came.
    return len(gone) == len(come) and any(
        all(map(_is_in_one_state, present)) and all(map(_is_missing, absent))
        for present, absent in ((gone, come), (come, gone))
    )


def _is_in_one_state(value: Hashable) -> bool:
    if isinstance(value, Whole):
        return bool(value.counts) and all(_is_in_one_state(part) for (_, part), _ in value.counts)
    return isinstance(value, Target) and value.is_in_one_state


def _is_missing(value: Hashable) -> bool:
    return isinstance(value, Target) and value.is_missing


def _describe_edit(
    subject: str, gone: list[Hashable], come: list[Hashable], *, has_others: bool
) -> str:
    texts = [value.text for value in (*gone, *come) if isinstance(value, Text)]
    with_language = has_others or len(set(texts)) < len(texts) or len(texts) > 2
    was, now = (_describe_all(values, with_language=with_language) for values in (gone, come))
    if has_others and not gone:
        return f"{subject} is now also {now}"
    if has_others and not come:
        return f"{subject} is no longer {was}"
    if now == was:  # Two objects may have one name, and a track may have another extent.
        return f"{subject} is not the same {was} as before"
    return f"{subject} is {now}, and was {was}"


def _describe_all(values: list[Hashable], *, with_language: bool) -> str:
    texts = sorted(_describe(value, with_language=with_language) for value in values)
    if len(texts) > _MOST_VALUES_NAMED:
        texts[_MOST_VALUES_NAMED:] = [f"{len(texts) - _MOST_VALUES_NAMED:,} more"]
    return " and ".join(texts) or "not stated"


def _describe(value: Hashable, *, with_language: bool = False) -> str:
    if isinstance(value, Whole):
        facts = sorted(
            f"{_WORDS_FOR_KEYS.get(key, _local_name(key))} {_describe(part)}"
            for (key, part), _ in value.counts
        )
        return f"({', '.join(facts)})" if facts else "stated"
    if isinstance(value, Target):
        return value.words
    if isinstance(value, Text):
        language = f" ({value.language})" if value.language and with_language else ""
        return f"{value.text!r}{language}"
    return describe_value(value)


def _local_name(key: str) -> str:
    """Return a key without the namespace of an extension, and without the sign of a special one."""
    return key.rpartition("#")[2].rpartition("/")[2].lstrip("@")
