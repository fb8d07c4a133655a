"""The commands and their arguments. Each imports what it needs only when it runs."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import click

from railml2srsm.cli.terminal import put
from railml2srsm.model import garbage_collection
from railml2srsm.options import EngineChoice, JoinMode, LevelChoice, OutputFormat
from railml2srsm.version import __version__

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

_EXIT_CODES = """\b
Exit codes:
  0  done, with no error and no violation
  1  done and written, but with errors or violations
  2  could not be done; no file was touched"""


def _choice(name: str, choices: object, text: str, default: str | None = "all") -> Decorator:
    kind = click.Choice(get_args(choices), case_sensitive=False)
    return click.option(name, type=kind, default=default, show_default=True, help=text)


_join = _choice(
    "--join", JoinMode, "Join all chains, only those within the same composites, or none."
)


_crs = click.option(
    "--crs", metavar="EPSG", help="For a map: the CRS of coordinates that have none."
)


_tolerance = click.option(
    "--tolerance",
    type=float,
    default=0.5,
    show_default=True,
    metavar="METRES",
    help="By how much a length or a place may differ.",
)


def _reporting(command: Callable[..., Any]) -> Callable[..., Any]:
    options = [
        click.option("--strict", is_flag=True, help="Exit with 1 on warnings too."),
        click.option(
            "--report",
            type=click.Path(path_type=Path),
            metavar="FILE",
            help="Write all findings as .json or .html, or the W3C validation report as .ttl.",
        ),
        click.option("-q", "--quiet", is_flag=True, help="Show errors only."),
        click.option("-v", "--verbose", is_flag=True, help="Show every finding."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, message="railml2srsm %(version)s")
def railml2srsm() -> None:
    """Convert railML infrastructure to sRSM, UIC's Semantic Rail System Model, and check it."""


@railml2srsm.command(epilog=_EXIT_CODES)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option(
    "-o", "--output", metavar="PATH", help="A file, a folder or -.  [default: <stem>.ttl]"
)
@_choice(
    "--format", OutputFormat, "An RDF format, or a map.  [default: by the extension of -o]", None
)
@click.option("--base", metavar="IRI", help="What ids are appended to.")
@_join
@_choice("--level", LevelChoice, "Write all levels, or one alone.")
@click.option("--same-as", is_flag=True, help="Link levels with owl:sameAs, not rx:coincidesWith.")
@click.option("--topology-only", is_flag=True, help="Leave out entities and their locations.")
@click.option(
    "--expect-identifier", metavar="N", help="Refuse a file whose dc:identifier is not N."
)
@click.option("--min-format", metavar="V", help="Refuse a file whose dc:format is below V.")
@click.option("--schema", metavar="XSD", help="Validate against your copy of the railML schemas.")
@_crs
@click.option("--no-check", is_flag=True, help="Do not check the graph against the shapes.")
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Convert N files at once.",
)
@_reporting
def convert(**arguments: Any) -> int:
    """Convert railML to sRSM, and check the result.

    INPUT is railML (also .gz, .zip or .railmlx), a stored graph, a folder, or - for standard input.
    """
    with garbage_collection.paused():  # Importing is most of a small run, and makes no garbage.
        from railml2srsm.cli.converting import run_convert

    return run_convert(**arguments)


@railml2srsm.command(epilog=_EXIT_CODES)
@click.argument("graphs", metavar="GRAPH...", nargs=-1, required=True)
@click.option("--shapes", metavar="FILE", multiple=True, help="Your own shapes, on top of ours.")
@_choice(
    "--engine",
    EngineChoice,
    "auto runs our shapes on the fast engine, and yours on pySHACL.",
    "auto",
)
@_reporting
def check(**arguments: Any) -> int:
    """Check sRSM graphs against the shapes.

    GRAPH is a file in any RDF format that we write, a folder, or - for standard input.
    """
    from railml2srsm.cli.checking import run_check

    return run_check(**arguments)


@railml2srsm.command()
def shapes() -> int:
    """Print the shapes as one Turtle document, for other validators."""
    from railml2srsm.validation.bundle import bundled_shapes

    put(bundled_shapes())
    return 0


@railml2srsm.command(epilog=_EXIT_CODES)
@click.argument("source", metavar="INPUT")
@click.option("-o", "--output", metavar="FILE", required=True, help="An .svg or .html file.")
@_join
@click.option("--route", nargs=2, metavar="FROM TO", help="Show the shortest way between two ids.")
@click.option("--findings", is_flag=True, help="Mark the places with errors and warnings.")
@click.option(
    "--around",
    metavar="PLACE",
    help="Draw only the part around an id, a name, a mileage or SYSTEM:MEASURE.",
)
@click.option(
    "--radius", type=float, metavar="METRES", help="How far that part reaches.  [default: 500]"
)
def draw(**arguments: Any) -> int:
    """Draw the track plan of a railML file or a graph."""
    from railml2srsm.cli.looking import run_draw

    return run_draw(**arguments)


@railml2srsm.command()
@click.argument("a")
@click.argument("b")
@_tolerance
def compare(**arguments: Any) -> int:
    """Tell whether two files describe the same tracks; diff looks at the rest.

    A and B are railML of any version, or sRSM graphs. Ids, splits and orientations do not count.
    Exits with 0 if they are the same, 1 if they differ, and 2 if one cannot be read.
    """
    from railml2srsm.cli.looking import run_compare

    return run_compare(**arguments)


@railml2srsm.command()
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
def route(**arguments: Any) -> int:
    """Print the shortest route, with the objects, speeds and gradients along it.

    START and GOAL are ids, or names that are unique. Exits with 1 if there is no way.
    """
    from railml2srsm.cli.asking import run_route

    return run_route(**arguments)


@railml2srsm.command()
@click.argument("source", metavar="FILE")
@click.argument("name")
@click.option("-o", "--output", metavar="FILE", help="A .csv file.  [default: standard output]")
@_join
def table(**arguments: Any) -> int:
    """Write a table as CSV.

    NAME is elements, composites, ports, locations, findings, or a railML type such as signalIS.
    """
    from railml2srsm.cli.asking import run_table

    return run_table(**arguments)


@railml2srsm.command(epilog=_EXIT_CODES)
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="FILE", required=True, help="A file, or -.")
@_choice("--format", OutputFormat, "An RDF format, or a map.  [default: by the extension]", None)
@click.option("--base", metavar="IRI", help="Below which each source gets its base.")
@click.option("--links", metavar="CSV", help="Further ends that meet, two a row.")
@click.option(
    "--within",
    type=float,
    metavar="METRES",
    help="Also pair ends that point at each other over this distance.",
)
@_crs
@click.option("--no-check", is_flag=True, help="Do not check the graph against the shapes.")
@_reporting
def merge(**arguments: Any) -> int:
    """Merge networks at their borders.

    SOURCE is railML, a stored graph or a folder. Its stem names its resources, as in north:sig4;
    NAME=FILE gives it another. TriG and N-Quads keep each source in a named graph.
    """
    from railml2srsm.cli.combining import run_merge

    return run_merge(**arguments)


@railml2srsm.command()
@click.argument("old")
@click.argument("new")
@_tolerance
@click.option(
    "-o",
    "--output",
    "--report",
    metavar="FILE",
    help="Also write .json, .csv, or .html with the plan; - is JSON.",
)
def diff(**arguments: Any) -> int:
    """Tell what has changed on the ground between two states.

    OLD and NEW are railML of any version, or sRSM graphs. Ids, splits and orientations do not
    count. Exits with 0 if nothing has changed, 1 if something has, and 2 if one cannot be read.
    """
    from railml2srsm.cli.combining import run_diff

    return run_diff(**arguments)
