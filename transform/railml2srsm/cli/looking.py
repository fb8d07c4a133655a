"""Runs `draw` and `compare`."""

from railml2srsm.api.compare import SCOPE, compare, errors_of, lines_of
from railml2srsm.api.convert import convert
from railml2srsm.api.network import contents_of
from railml2srsm.api.plan import require_plan_path
from railml2srsm.api.route import route_rows
from railml2srsm.cli.terminal import put, say, show_errors, show_findings, source_of, styled
from railml2srsm.errors import UsageError
from railml2srsm.io.output import require_writable
from railml2srsm.options import JoinMode
from railml2srsm.text import printable
from railml2srsm.views.plan.viewport import parse_centre


def run_draw(
    *,
    source: str,
    output: str,
    join: JoinMode,
    route: tuple[str, str] | None,
    findings: bool,
    around: str | None,
    radius: float | None,
) -> int:
    """Draw a plan, and return the exit code."""
    require_plan_path(output)
    require_writable(output)
    conversion = convert(source_of(source), join=join)
    way = conversion.route(*route) if route else None
    if route and way is None:
        raise UsageError(f"there is no way from {route[0]!r} to {route[1]!r} without reversal")
    place = None if around is None else parse_centre(around, contents_of(conversion).index)
    conversion.draw(route=way, findings=findings, around=place, radius=radius).save(output)
    say(repr(conversion))
    for heading, text in [*(route_rows(way) if way else ()), ("drew", output)]:
        say(f"  {heading:8}{printable(text)}")
    return show_errors(conversion.findings)


def run_compare(*, a: str, b: str, tolerance: float) -> int:
    """Compare two files, and return the exit code."""
    comparison = compare(source_of(a), source_of(b), tolerance=tolerance)
    for side, name, errors in zip("AB", (a, b), errors_of(comparison), strict=True):
        say(styled(f"{side}: {name}", bold=True))
        show_findings(errors, everything=False)
    put("\n  ".join(map(printable, [*lines_of(comparison), SCOPE])) + "\n")
    return 0 if comparison.same else 1
