"""Convert railML infrastructure to sRSM, UIC's Semantic Rail System Model, and check it.

`convert` reads a railML file, `load` a stored graph, and `merge` several of either. Each returns a
`Network`, which you can write, check, draw, and ask for routes, places and tables. `check`
validates any sRSM graph, `compare` and `diff` hold two networks against each other, and
`convert_many` converts whole folders.

The names in `__all__` are the public API. Every module below this one is private. The examples use
the samples in the folder `data/` of the project's repository.

Example:
    >>> import railml2srsm
    >>> network = railml2srsm.convert("data/sample.xml")
    >>> network.check().conforms
    True
    >>> network.write("sample.ttl")
"""

from importlib import import_module
from typing import TYPE_CHECKING

from railml2srsm.errors import Error, InputError, OutputError, UsageError
from railml2srsm.version import __version__

if TYPE_CHECKING:
    from railml2srsm.api.check import check
    from railml2srsm.api.compare import Comparison, compare
    from railml2srsm.api.convert import Conversion, convert
    from railml2srsm.api.convert_many import Outcome, convert_many
    from railml2srsm.api.diff import Diff, diff
    from railml2srsm.api.load import load
    from railml2srsm.api.merge import merge
    from railml2srsm.api.network import Network
    from railml2srsm.api.plan import Plan
    from railml2srsm.api.report import Report
    from railml2srsm.api.route import Route
    from railml2srsm.comparison.change import Change
    from railml2srsm.findings import Finding
    from railml2srsm.query.position import Position

__all__ = [
    "Change",
    "Comparison",
    "Conversion",
    "Diff",
    "Error",
    "Finding",
    "InputError",
    "Network",
    "Outcome",
    "OutputError",
    "Plan",
    "Position",
    "Report",
    "Route",
    "UsageError",
    "__version__",
    "check",
    "compare",
    "convert",
    "convert_many",
    "diff",
    "load",
    "merge",
]

# Imported on first use, so that `railml2srsm --help` loads none of the heavy libraries.
_MODULES = {
    "Change": "comparison.change",
    "Comparison": "api.compare",
    "Conversion": "api.convert",
    "Diff": "api.diff",
    "Finding": "findings",
    "Network": "api.network",
    "Outcome": "api.convert_many",
    "Plan": "api.plan",
    "Position": "query.position",
    "Report": "api.report",
    "Route": "api.route",
    "check": "api.check",
    "compare": "api.compare",
    "convert": "api.convert",
    "convert_many": "api.convert_many",
    "diff": "api.diff",
    "load": "api.load",
    "merge": "api.merge",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
