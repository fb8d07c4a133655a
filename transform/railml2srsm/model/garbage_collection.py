"""Pauses Python's cycle collector while a large model is built or written."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY_NEW_OBJECTS = 200_000
"""With more new objects than this, the first collection after the pause is worth avoiding."""


@contextmanager
def paused() -> Iterator[None]:
    """Switch the cycle collector off inside a `with` block.

    The model has millions of objects and few cycles, so looking for cycles only costs time.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            _age_new_objects()
            gc.enable()


def collect_new_objects() -> None:
    """Free the cycles that were made during this pause, such as those in a networkx graph.

    They are small, but lie scattered, and so keep much of the memory around them from being reused.
    """
    gc.collect(generation=0)


def _age_new_objects() -> None:
    """Move all objects into the oldest generation unexamined, if many of them are new.

    Freezing and unfreezing does that. It is not done if the calling program has frozen objects
    itself, because those would be unfrozen too.
    """
    new_objects = gc.get_count()[0]
    if new_objects > _MANY_NEW_OBJECTS and gc.get_freeze_count() == 0:
        gc.freeze()
        gc.unfreeze()
