"""Pauses Python's cycle collector while a large model is built or written."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 200_000


@contextmanager
def paused() -> Iterator[None]:
    """The model has millions of objects and no cycles, so looking for some only costs time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
                gc.freeze()  # With the next line, this ages all objects without a look at them.
                gc.unfreeze()
            gc.enable()
