"""pyoxigraph, loaded when it is first used. Writing Turtle is spared its 10 MB."""

from importlib import import_module
from typing import TYPE_CHECKING


class _Lazy:
    def __getattr__(self, name: str) -> object:
        setattr(self, name, value := getattr(import_module("pyoxigraph"), name))
        return value


if TYPE_CHECKING:
    import pyoxigraph as ox
else:
    ox = _Lazy()

__all__ = ["ox"]
