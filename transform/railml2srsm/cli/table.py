"""`railml2srsm table`: writes one of a network's tables as CSV."""

import click

from railml2srsm.cli.shared_options import course_option, join_option
from railml2srsm.cli.terminal import print_data, show_errors, source_of
from railml2srsm.options import CourseView, JoinMode, Options


@click.command()
@click.argument("source", metavar="FILE")
@click.argument("name")
@click.option("-o", "--output", metavar="FILE", help="A .csv file.  [default: standard output]")
@join_option
@course_option
def table(*, source: str, name: str, output: str | None, join: JoinMode, course: CourseView) -> int:
    """Write a table as CSV.

    NAME is elements, composites, ports, locations, findings, or a railML type such as signalIS.
    """
    from railml2srsm.io.output import require_not_input, require_writable, write_text
    from railml2srsm.pipeline.conversion import convert_source
    from railml2srsm.views import tables
    from railml2srsm.views.table_formats import as_csv

    path = None if output == "-" else output
    if path:
        require_not_input(path, [source])
        require_writable(path)
    network = convert_source(source_of(source), Options(join=join, course=course))
    text = as_csv(tables.build_table(name, network.index, network.findings))
    if path:
        write_text(path, text)
    else:
        print_data(text)
    return show_errors(network.findings)
