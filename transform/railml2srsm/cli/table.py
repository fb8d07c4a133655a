"""`railml2srsm table`: writes one of a network's tables, as CSV, a workbook or a map."""

import click

from railml2srsm.cli.shared_options import (
    course_option,
    crs_option,
    file_behind,
    join_option,
    verbose_option,
)
from railml2srsm.cli.terminal import print_data, show_errors, show_findings, show_warning, source_of
from railml2srsm.options import CourseView, JoinMode, Options, table_format_of


@click.command()
@click.argument("source", metavar="FILE")
@click.argument("name")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="A .csv, .xlsx, .geojson or .gpkg file.  [default: CSV on standard output]",
)
@join_option
@course_option
@crs_option
@verbose_option
def table(
    *,
    source: str,
    name: str,
    output: str | None,
    join: JoinMode,
    course: CourseView,
    crs: str | None,
    verbose: bool,
) -> int:
    """Write a table as CSV, as a workbook or as a map.

    NAME is elements, composites, ports, locations, findings, or a railML type such as signalIS.
    """
    from railml2srsm.io.output import replace_atomically, require_not_input, require_writable
    from railml2srsm.pipeline.conversion import convert_source
    from railml2srsm.pipeline.exports import TableRequest, require_usable, write_table
    from railml2srsm.views.table_formats import as_csv

    path = None if output == "-" else output
    if path:
        require_not_input(path, [file_behind(source)])
        require_writable(path)
    format = table_format_of(path or "")
    require_usable(format, crs)

    network = convert_source(source_of(source), Options(join=join, course=course))
    request = TableRequest(name, network.index, network.findings, network.label, crs)
    if path:
        with replace_atomically(path) as temp_file, temp_file.open("wb") as file:
            written = write_table(request, file, format)
        show_findings(written.findings, everything=verbose)
        remarks = written.remarks
    else:
        rows, remarks = request.without_geometry()
        print_data(as_csv(rows))
    for remark in remarks:
        show_warning(remark)
    return show_errors(network.findings, verbose=verbose)
