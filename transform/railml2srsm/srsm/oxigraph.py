"""Provides pyoxigraph as `ox`, and imports it only when it is first used.

Converting railML to Turtle does not need it, and so saves the 10 MB that it takes.
"""

from importlib import import_module
from typing import TYPE_CHECKING


class _LazyOxigraph:
    """Stands in for the module. Each attribute is fetched once, and then found directly."""

    def __getattr__(self, name: str) -> object:
        value = getattr(import_module("pyoxigraph"), name)
        setattr(self, name, value)
        return value


if TYPE_CHECKING:
    import pyoxigraph as ox
else:
    ox = _LazyOxigraph()

__all__ = ["ox"]
