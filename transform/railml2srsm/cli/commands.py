"""The list of the commands."""

import click

from railml2srsm.cli.check import check
from railml2srsm.cli.compare import compare
from railml2srsm.cli.convert import convert
from railml2srsm.cli.diff import diff
from railml2srsm.cli.draw import draw
from railml2srsm.cli.merge import merge
from railml2srsm.cli.route import route
from railml2srsm.cli.shapes import shapes
from railml2srsm.cli.table import table
from railml2srsm.version import __version__


@click.group(
    commands=[check, compare, convert, diff, draw, merge, route, shapes, table],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="railml2srsm %(version)s")
def railml2srsm() -> None:
    """Convert railML infrastructure to sRSM, UIC's Semantic Rail System Model, and check it."""
