"""`railml2srsm compare`: tells whether two files have the same tracks."""

import click

from railml2srsm.cli.shared_options import tolerance_option
from railml2srsm.cli.terminal import print_data, say, show_errors, source_of, styled


@click.command()
@click.argument("a")
@click.argument("b")
@tolerance_option
@click.option("-v", "--verbose", is_flag=True, help="Show every error.")
def compare(*, a: str, b: str, tolerance: float, verbose: bool) -> int:
    """Tell whether two files describe the same tracks; diff looks at the rest.

    A and B are railML of any version, or sRSM graphs. Ids, splits and orientations do not count.
    Exits with 0 if they are the same, 1 if they differ, and 2 if one cannot be read.
    """
    from railml2srsm.api.compare import compare as compare_networks

    comparison = compare_networks(source_of(a), source_of(b), tolerance=tolerance)
    for heading, errors in zip((f"A: {a}", f"B: {b}"), comparison._errors, strict=True):
        say(styled(heading, bold=True))
        show_errors(errors, verbose=verbose)
    print_data(comparison._as_text(whole=True) + "\n")
    return 0 if comparison.same else 1
