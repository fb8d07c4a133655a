"""`railml2srsm route`: prints the shortest route, with what lies along it."""

import sys
from functools import partial
from typing import get_args

import click

from railml2srsm.cli.shared_options import course_option, date_option, verbose_option
from railml2srsm.cli.terminal import as_shown, print_data, say, show_errors, source_of
from railml2srsm.options import CourseView
from railml2srsm.text import printable


@click.command()
@click.argument("source", metavar="FILE")
@click.argument("start")
@click.argument("goal")
@click.option("--via", multiple=True, metavar="PLACE", help="A place to pass; may be repeated.")
@click.option(
    "--reversals", type=click.IntRange(min=0), default=0, metavar="N", help="The most allowed."
)
@click.option(
    "--train-length",
    type=float,
    default=0,
    metavar="METRES",
    help="By how much a reversing train clears the junction.",
)
@date_option
@click.option(
    "--train",
    multiple=True,
    metavar="NAME",
    help="The train's speed profile or category; may be repeated.  [default: the lowest limits]",
)
@click.option("--type", "kind", metavar="TYPE", help="List objects of this railML type alone.")
@course_option
@verbose_option
def route(
    *,
    source: str,
    start: str,
    goal: str,
    via: tuple[str, ...],
    reversals: int,
    train_length: float,
    date: str | None,
    train: tuple[str, ...],
    kind: str | None,
    course: CourseView,
    verbose: bool,
) -> int:
    """Print the shortest route, with the objects, speeds and gradients along it.

    START and GOAL are ids, or names that are unique. If there is no way, the command says why and
    exits with 1.
    """
    from railml2srsm.api.convert import convert
    from railml2srsm.query.no_way import why_no_way
    from railml2srsm.query.profiles import ProfileName
    from railml2srsm.views.table_formats import as_aligned_lines

    network = convert(source_of(source), course=course)
    shortest = network.route(
        start, goal, via=via, reversals=reversals, train_length=train_length, date=date
    )
    exit_code = show_errors(network.findings, verbose=verbose)
    if shortest is None:
        router, places = network._data.index.router_on(date), [start, *via, goal]
        no_way = why_no_way(router, router.trip_over(places, reversals, train_length), places)
        message = f"There is no way from {start!r} to {goal!r}: {no_way.reason}"
        if no_way.reversals_that_help:
            message += f"; try --reversals {no_way.reversals_that_help}"
        say(printable(message + "."))
        return 1

    tables = {
        "objects": shortest._object_table(kind),
        "limits that govern": shortest._limit_table(train or None),
    }
    for name in get_args(ProfileName):
        tables[name] = shortest._profile_table(name)
    lines = [repr(shortest)]
    for heading, table in tables.items():
        if table.rows:
            aligned = as_aligned_lines(table, partial(as_shown, stream=sys.stdout))
            lines += ["", heading, *(f"  {line}" for line in aligned)]
    print_data("\n".join(lines) + "\n")
    return exit_code
