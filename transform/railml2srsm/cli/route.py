"""`railml2srsm route`: prints the shortest route, with what lies along it."""

from typing import get_args

import click

from railml2srsm.cli.shared_options import course_option
from railml2srsm.cli.terminal import print_data, say, show_errors, source_of
from railml2srsm.options import CourseView
from railml2srsm.text import plural, printable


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
@click.option("--type", "kind", metavar="TYPE", help="List objects of this railML type alone.")
@course_option
def route(
    *,
    source: str,
    start: str,
    goal: str,
    via: tuple[str, ...],
    reversals: int,
    train_length: float,
    kind: str | None,
    course: CourseView,
) -> int:
    """Print the shortest route, with the objects, speeds and gradients along it.

    START and GOAL are ids, or names that are unique. Exits with 1 if there is no way.
    """
    from railml2srsm.api.convert import convert
    from railml2srsm.query.track_objects import ProfileName
    from railml2srsm.views.table_formats import as_aligned_lines

    network = convert(source_of(source), course=course)
    shortest = network.route(start, goal, via=via, reversals=reversals, train_length=train_length)
    exit_code = show_errors(network.findings)
    if shortest is None:
        say(printable(f"There is no way from {start!r} to {goal!r} {_describe_limit(reversals)}."))
        return 1

    tables = {"objects": shortest._object_table(kind)}
    for name in get_args(ProfileName):
        tables[name] = shortest._profile_table(name)
    lines = [repr(shortest)]
    for heading, table in tables.items():
        if table.rows:
            lines += ["", heading, *(f"  {line}" for line in as_aligned_lines(table))]
    print_data("\n".join(lines) + "\n")
    return exit_code


def _describe_limit(reversals: int) -> str:
    if reversals == 0:
        return "without reversal; try --reversals 1"
    return f"with at most {plural(reversals, 'reversal')}"
