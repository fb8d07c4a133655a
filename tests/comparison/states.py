"""What the tests of `diff` share: two documents go in, and their changes come out."""

from random import Random

from railml2srsm import diff
from tests.laws.order_and_ids import Renaming
from tests.tracks import convert, signal, tag


def changes(old, new, **options):
    """Return the kind, the type, the old id and the new id of each change, sorted."""
    result = diff(convert(old), convert(new), **options)
    return sorted(
        (change.kind, change.type, change.old or "", change.new or "") for change in result.changes
    )


def sentences(old, new, **options):
    return [change.sentence for change in diff(convert(old), convert(new), **options).changes]


def notes(old, new, **options):
    return diff(convert(old), convert(new), **options).notes


def changes_with_new_ids(old, new, seed=0):
    """Return the kind and the old id of each change, once all of the new state has other ids."""
    renamed = Renaming(new.encode(), Random(seed)).document
    return [(kind, was) for kind, _, was, _ in changes(old, renamed)]


def with_children(document, *children):
    """Return one object with further children."""
    start, _, end = document.rpartition("</")
    return f"{start}{''.join(children)}</{end}"


def named_signal(name, label, on, *children, **place):
    return with_children(signal(name, on, **place), tag("name", name=label), *children)


def at_spot(kind, name, on, pos, *children, **attributes):
    """Return an object of any kind with a spot."""
    spot = tag("spotLocation", netElementRef=on, pos=pos)
    return tag(kind, spot, *children, id=name, **attributes)


def turnout(name, on, pos, left, right, **attributes):
    """Return a switch. `left` and `right` are the ids of relations."""
    legs = tag("leftBranch", netRelationRef=left), tag("rightBranch", netRelationRef=right)
    return at_spot("switchIS", name, on, pos, *legs, **{"type": "ordinarySwitch"} | attributes)
