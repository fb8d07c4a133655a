"""The options and help texts that several commands have."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import click

from railml2srsm.options import DEFAULT_TOLERANCE, CourseView, JoinMode

_Command = Callable[..., Any]

EXIT_CODES = """\b
Exit codes:
  0  done, with no error and no violation
  1  done and written, but with errors or violations
  2  could not be done; no file was touched"""


def choice_option(
    name: str, choices: object, help: str, *, default: str | None
) -> Callable[[_Command], _Command]:
    """Return an option whose values are those of `choices`, which is a `Literal` type."""
    values = click.Choice(get_args(choices), case_sensitive=False)
    return click.option(name, type=values, default=default, show_default=True, help=help)


join_option = choice_option(
    "--join",
    JoinMode,
    "Join all chains, only those within the same composites, or none.",
    default="all",
)
course_option = choice_option(
    "--course",
    CourseView,
    "From where a railML 2 file sees the left and right of an incoming switch.",
    default="auto",
)
date_option = click.option(
    "--date", metavar="DATE", help="The day or moment that decides states with dates: 2027-03-01."
)
verbose_option = click.option("-v", "--verbose", is_flag=True, help="Show every finding.")
crs_option = click.option(
    "--crs",
    metavar="EPSG",
    help="The CRS of a GeoPackage or table, and of coordinates that have none.",
)
no_check_option = click.option(
    "--no-check", is_flag=True, help="Do not check the graph against the shapes."
)
tolerance_option = click.option(
    "--tolerance",
    type=float,
    default=DEFAULT_TOLERANCE,
    show_default=True,
    metavar="METRES",
    help="By how much a length or a place may differ.",
)


def file_behind(argument: str) -> str:
    """Return the file that an input stands for. Standard input may be redirected from one."""
    return "/dev/stdin" if argument == "-" else argument


def reporter_options(command: _Command) -> _Command:
    """Add the four options from which a `Reporter` is made."""
    options = [
        click.option("--strict", is_flag=True, help="Exit with 1 on warnings too."),
        click.option(
            "--report",
            type=click.Path(path_type=Path),
            metavar="FILE",
            help="Write all findings as .json or .html, or the W3C validation report as .ttl.",
        ),
        click.option("-q", "--quiet", is_flag=True, help="Show errors only."),
        verbose_option,
    ]
    for option in reversed(options):  # The decorator that is applied last is listed first.
        command = option(command)
    return command
