"""`railml2srsm diff`: tells what has changed between two states of a railway."""

import click

from railml2srsm.cli.shared_options import tolerance_option, verbose_option
from railml2srsm.cli.terminal import print_data, say, show_errors, source_of, styled


@click.command()
@click.argument("old")
@click.argument("new")
@tolerance_option
@click.option("--mileage", is_flag=True, help="Also report a new kilometring.")
@click.option("--coordinates", is_flag=True, help="Also report a new survey.")
@click.option(
    "-o",
    "--output",
    "--report",
    metavar="FILE",
    help="Also write .json, .csv, or .html with the plan; - is JSON.",
)
@verbose_option
def diff(
    *,
    old: str,
    new: str,
    tolerance: float,
    mileage: bool,
    coordinates: bool,
    output: str | None,
    verbose: bool,
) -> int:
    """Tell what has changed on the ground between two states.

    OLD and NEW are railML of any version, or sRSM graphs. Ids, splits and orientations do not
    count. Exits with 0 if nothing has changed, 1 if something has, and 2 if one cannot be read.
    """
    from railml2srsm.api.diff import diff as diff_networks
    from railml2srsm.io.output import require_not_input, require_writable
    from railml2srsm.pipeline.change_report import require_change_report_path

    path = None if output == "-" else output
    if path:
        require_change_report_path(path)
        require_not_input(path, [old, new])
        require_writable(path)
    report = diff_networks(
        source_of(old),
        source_of(new),
        tolerance=tolerance,
        mileage=mileage,
        coordinates=coordinates,
    )._report

    for heading, state in (("old", report.old), ("new", report.new)):
        say(styled(f"{heading}: {state.label}", bold=True))
        show_errors(state.findings, verbose=verbose)
    if output == "-":
        print_data(report.as_json())
    else:
        changes = "\n  ".join([report.heading(), *report.sentences()])
        print_data("\n".join([changes, *report.note_lines()]) + "\n")
    if path:
        report.save(path)
    return 1 if report.changes else 0
