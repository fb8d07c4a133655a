"""`railml2srsm draw`: writes a track plan as SVG or HTML."""

import click

from railml2srsm.cli.shared_options import (
    EXIT_CODES,
    choice_option,
    course_option,
    date_option,
    join_option,
    verbose_option,
)
from railml2srsm.cli.terminal import say, show_errors, source_of
from railml2srsm.errors import UsageError
from railml2srsm.options import CourseView, JoinMode, PlanLayout
from railml2srsm.text import printable


@click.command(epilog=EXIT_CODES)
@click.argument("source", metavar="INPUT")
@click.option("-o", "--output", metavar="FILE", required=True, help="An .svg or .html file.")
@join_option
@course_option
@choice_option(
    "--layout",
    PlanLayout,
    "Draw from the file's schematic drawing, from its coordinates, or from the topology alone.",
    default="auto",
)
@click.option(
    "--route",
    "route_ends",
    nargs=2,
    metavar="FROM TO",
    help="Show the shortest way between two ids.",
)
@date_option
@click.option("--findings", is_flag=True, help="Mark the places with errors and warnings.")
@click.option(
    "--around",
    metavar="PLACE",
    help="Draw only the part around an id, a name, a mileage or SYSTEM:MEASURE.",
)
@click.option(
    "--radius", type=float, metavar="METRES", help="How far that part reaches.  [default: 500]"
)
@verbose_option
def draw(
    *,
    source: str,
    output: str,
    join: JoinMode,
    course: CourseView,
    layout: PlanLayout,
    route_ends: tuple[str, str] | None,
    date: str | None,
    findings: bool,
    around: str | None,
    radius: float | None,
    verbose: bool,
) -> int:
    """Draw the track plan of a railML file or a graph."""
    from railml2srsm.api.convert import convert
    from railml2srsm.api.plan import require_plan_path
    from railml2srsm.io.output import require_writable
    from railml2srsm.query.no_way import why_no_way
    from railml2srsm.views.plan.viewport import parse_centre

    if date is not None and not route_ends:
        raise UsageError("--date is that of a route; give --route too")
    require_plan_path(output)
    require_writable(output)
    network = convert(source_of(source), join=join, course=course)
    route = None
    if route_ends:
        start, goal = route_ends
        route = network.route(start, goal, date=date)
        if route is None:
            router = network._data.index.router_on(date)
            no_way = why_no_way(router, router.trip_over(route_ends, 0, 0), route_ends)
            raise UsageError(f"there is no way from {start!r} to {goal!r}: {no_way.reason}")
    centre = None if around is None else parse_centre(around, network._data.index)
    plan = network.draw(route=route, findings=findings, around=centre, radius=radius, layout=layout)
    plan.save(output)

    say(repr(network))
    route_rows = route._summary_rows() if route else []
    for heading, text in [*route_rows, ("drew", output)]:
        say(f"  {heading:8}{printable(text)}")
    return show_errors(network.findings, verbose=verbose)
