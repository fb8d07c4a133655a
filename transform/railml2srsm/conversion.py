"""The pipeline: read, join, and hand over a result that writes, checks and answers."""

import io
import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import IO, TYPE_CHECKING, overload

from railml2srsm import collector
from railml2srsm.answers import Plan, Route
from railml2srsm.checks import Report, checker_for
from railml2srsm.errors import UsageError
from railml2srsm.findings import Finding, in_order
from railml2srsm.options import Engine, Format, Join, LevelChoice, Options, format_of, require
from railml2srsm.output import PathLike, replacing, require_not_input
from railml2srsm.railml.header import Expectations
from railml2srsm.railml.reader import read
from railml2srsm.railml.source import Progress, Source, stem_of
from railml2srsm.srsm.document import Document
from railml2srsm.srsm.formats import TurtleReader, to_rdflib, write_as
from railml2srsm.srsm.loading import GraphSource
from railml2srsm.srsm.origins import Origins
from railml2srsm.srsm.sparql import Store
from railml2srsm.text import printable
from railml2srsm.topology.places import Places, Position
from railml2srsm.topology.routing import shortest_way
from railml2srsm.topology.system import RailSystem, build_system
from railml2srsm.validation.checking import scratch_folder
from railml2srsm.views import html, tables
from railml2srsm.views.plan import draw_plan
from railml2srsm.views.summary import summarize, tally

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    import rdflib


def convert(
    source: Source,
    *,
    base: str | None = None,
    join: Join = "all",
    level: LevelChoice = "all",
    same_as: bool = False,
    topology_only: bool = False,
    expect_identifier: str | int | None = None,
    min_format: str | None = None,
) -> "Conversion":
    """Convert a railML file, given as a path or a binary file, packed or not.

    Args:
        base: The IRI that ids are appended to; by default one made from the file's name.
        join: Join `all` chains of elements, only those `within` the same composites, or `none`.
        level: Write `all` levels, or one alone.
        same_as: Link a composite's ports to the micro level with `owl:sameAs`.
        topology_only: Leave the entities and their locations out of the graph.
        expect_identifier: Refuse the file unless its `dc:identifier` is this.
        min_format: Refuse the file unless its `dc:format` is at least this.
    """
    options = Options(base, join, level, same_as, topology_only, expect_identifier, min_format)
    return convert_with(source, options)


def convert_with(
    source: Source, options: Options, progress: Progress | None = None
) -> "Conversion":
    """Run the pipeline."""
    identifier = None if options.expect_identifier is None else str(options.expect_identifier)
    with collector.paused():
        network, findings = read(source, Expectations(identifier, options.min_format), progress)
        system = build_system(network, options.join, findings)
    levels = {str(element.level) for element in network.elements.values()}
    if levels and options.level not in ("all", *levels):
        message = f"The file has no {options.level} level, so the graph has no topology."
        findings.add("no-topology", message, None)
    return Conversion(system, options, in_order(findings))


class Conversion:
    """A converted network. `convert` makes one."""

    def __init__(self, system: RailSystem, options: Options, findings: tuple[Finding, ...]) -> None:
        self._system, self._options = system, options
        self._source = system.network.header.source
        self._input = Path(self._source).absolute()
        self.findings = findings
        """What was left out, assumed or is worth knowing; the gravest first."""
        self.base = options.base_of(stem_of(self._source))
        """The IRI that ids are appended to."""

    @cached_property
    def graph(self) -> "rdflib.Graph":
        """The graph, with its prefixes bound. Changing it changes nothing else."""
        with collector.paused():
            reader = TurtleReader(self._document())
            graph = to_rdflib(reader.quads(), reader.spelling)
        graph.bind("", self.base)
        return graph

    @cached_property
    def topology(self) -> "nx.DiGraph[str]":
        """The micro level: ports, and `navigableTo` with the `length` of the element entered."""
        return self._system.digraph()

    def write(self, target: PathLike | IO[bytes], *, format: Format | None = None) -> None:
        """Write the graph to a path or a binary file; by default as the extension says."""
        if isinstance(target, str | os.PathLike):
            require_not_input(target, [self._input])
            with replacing(target) as draft, draft.open("wb") as file:
                self._write(file, format or format_of(os.fspath(target)) or "turtle")
        elif isinstance(target, io.TextIOBase):
            raise UsageError("the file must be opened in binary mode ('wb')")
        else:
            self._write(target, format or "turtle")

    def check(
        self,
        *,
        shapes: "GraphSource | Iterable[GraphSource] | None" = None,
        engine: Engine = "auto",
    ) -> Report:
        """Check the graph, as `railml2srsm.check` does. Results name their railML id and line."""
        checker = checker_for(shapes, engine)
        with scratch_folder() as folder:
            with (folder / "graph").open("wb") as file:
                self._write(file, "turtle")
            return Report(self._source, checker.check_turtle(folder / "graph", self._origin))

    @overload
    def locate(self, element: str, coordinate: float) -> Position: ...
    @overload
    def locate(self, *, mileage: float, system: str | None = None) -> list[Position]: ...
    def locate(
        self,
        element: str | None = None,
        coordinate: float | None = None,
        *,
        mileage: float | None = None,
        system: str | None = None,
    ) -> Position | list[Position]:
        """Find an intrinsic coordinate of a railML element on the joined one.

        Or find every place with a `mileage`, in the unit of its positioning `system`.
        """
        places = self._places
        if mileage is not None and element is None and coordinate is None:
            return places.at_mileage(mileage, system and places.name(system))
        if mileage is None and element is not None and coordinate is not None:
            return places.position(places.name(element), coordinate)
        raise UsageError("give an element and a coordinate, or mileage=... and perhaps system=...")

    def route(self, start: str, goal: str) -> Route | None:
        """Return the shortest way without reversal between two located entities or elements.

        It runs between their nearest points, whichever way a signal faces.
        """
        ends = [self._places.pieces(self._places.name(name)) for name in (start, goal)]
        for name, pieces in zip((start, goal), ends, strict=True):
            if not pieces:
                raise UsageError(f"{name!r} has no position on the tracks")
        way = shortest_way(self._system.layout, *ends)
        if way is None:
            return None
        return Route(start, goal, [piece.element for piece in way.pieces], way.length, way.pieces)

    def query(self, sparql: str) -> "pd.DataFrame":
        """Run a SPARQL query on the graph. Its prefixes are bound, `:` to the base."""
        tables.require_pandas()
        return tables.frame(*self._store.query(sparql))

    def table(self, name: str) -> "pd.DataFrame":
        """Return `elements`, `composites`, `ports`, `locations`, `findings`, or a railML type."""
        return tables.table(name, self._system, self.findings)

    def draw(self, *, route: Route | None = None, findings: bool = False) -> Plan:
        """Return the track plan, with a route or the places of errors and warnings on request."""
        pieces, marked = route._pieces if route else (), self.findings if findings else ()
        svg = draw_plan(self._system, Path(self._source).name, pieces, marked)
        return Plan(svg, self._source)

    def _document(self) -> Document:
        return Document(self._system, self.base, self._options)

    def _write(self, file: IO[bytes], format: Format) -> int:
        require("format", format, Format)
        document = self._document()
        with collector.paused():
            write_as(document, file, format)
        return document.triples

    @cached_property
    def _places(self) -> Places:
        return Places(self._system)

    @cached_property
    def _store(self) -> Store:
        with collector.paused():
            return Store(self._document(), self.base)

    @cached_property
    def _origin(self) -> Origins:
        return Origins(self._system, self.base)

    def _rows(self) -> list[tuple[str, str]]:
        return [*summarize(self._system).rows(), ("found", tally(self.findings))]

    def __repr__(self) -> str:
        lines = [self._source, *(f"  {heading:8}{text}" for heading, text in self._rows())]
        return "\n".join(map(printable, lines))

    def _repr_html_(self) -> str:
        summary = html.facts([("file", self._source), *self._rows()])
        return summary + html.findings_list(self.findings, most=20) + self.draw()._repr_html_()
