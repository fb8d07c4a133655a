"""Convert railML infrastructure to sRSM, UIC's Semantic Rail System Model, and check it.

The names in `__all__` are the public API. Every module below this one is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from railml2srsm.errors import Error, InputError, OutputError, UsageError
from railml2srsm.version import __version__

if TYPE_CHECKING:
    from railml2srsm.api.batch.jobs import Outcome
    from railml2srsm.api.batch.planning import convert_many
    from railml2srsm.api.compare import Comparison, compare
    from railml2srsm.api.convert import Conversion, convert, load
    from railml2srsm.api.diff import Diff, diff
    from railml2srsm.api.merge import merge
    from railml2srsm.api.network import Network
    from railml2srsm.api.plan import Plan
    from railml2srsm.api.report import Report, check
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
    "Diff": "api.diff",
    "Comparison": "api.compare",
    "Conversion": "api.convert",
    "Finding": "findings",
    "Outcome": "api.batch.jobs",
    "Network": "api.network",
    "Plan": "api.plan",
    "Position": "query.position",
    "Report": "api.report",
    "Route": "api.route",
    "check": "api.report",
    "compare": "api.compare",
    "convert": "api.convert",
    "load": "api.convert",
    "merge": "api.merge",
    "diff": "api.diff",
    "convert_many": "api.batch.planning",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
