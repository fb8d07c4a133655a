"""The network in the middle, with every question that a user can ask."""

import io
import os
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, TYPE_CHECKING, overload

from railml2srsm.answers.plan import Plan
from railml2srsm.answers.report import Report
from railml2srsm.answers.route import Route, pieces_of
from railml2srsm.errors import UsageError
from railml2srsm.findings import Finding
from railml2srsm.io.output import PathLike, replacing, require_not_input, scratch_folder
from railml2srsm.model import collector
from railml2srsm.options import Engine, Format, format_of
from railml2srsm.query.closures import closures_of
from railml2srsm.query.places import Places, Position
from railml2srsm.query.routing import Closures, shortest_way
from railml2srsm.srsm.formats import Rdf, to_rdflib
from railml2srsm.srsm.read.parsing import GraphSource, Stored
from railml2srsm.srsm.read.reading import Reading
from railml2srsm.srsm.sparql import Store
from railml2srsm.srsm.write.document import Document
from railml2srsm.text import printable
from railml2srsm.topology.graphs import port_graph, track_graph
from railml2srsm.topology.railway import Railway
from railml2srsm.validation.checking import Checker
from railml2srsm.validation.following import Follower
from railml2srsm.views import html, tables
from railml2srsm.views.plan.drawing import draw_plan
from railml2srsm.views.summary import Summary, summarize, tally

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    import rdflib


@dataclass
class Contents:
    """What a network is made of, for the layers that work on one."""

    source: str
    rdf: Rdf
    findings: tuple[Finding, ...]
    known: Railway | None
    """None if it is to be read from the graph, once it is asked for."""
    inputs: tuple[Path, ...]
    """The files that must not be overwritten."""
    summary: Summary | None = None
    as_read: Stored | None = None
    """What a check looks at, if the graph was translated."""

    @property
    def railway(self) -> Railway:
        """The model."""
        if self.known is None:
            with collector.paused():
                self.known = Reading(self.stored()).railway
        return self.known

    def stored(self) -> Stored:
        """Return the graph as bytes."""
        if isinstance(self.rdf, Stored):
            return self.rdf
        self.rdf.write(file := io.BytesIO(), "trig")
        return Stored(self.source, file.getvalue(), "trig", base=self.rdf.base)

    def summarized(self) -> Summary:
        """Return what was read, in figures."""
        return self.summary or summarize(self.railway, is_graph=isinstance(self.rdf, Stored))


def contents_of(network: "Network") -> Contents:
    """Return what a network is made of."""
    return network._contents


class Network:
    """A railway network, wherever it came from."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents
        self._source = contents.source
        self.findings = contents.findings
        """What was left out, assumed or is worth knowing; the gravest first."""
        self.base = contents.rdf.base
        """The IRI that ids are appended to."""

    def __getstate__(self) -> Contents:
        return self._contents  # All else is made again when it is asked for.

    def __setstate__(self, contents: Contents) -> None:
        Network.__init__(self, contents)

    @property
    def _railway(self) -> Railway:
        return self._contents.railway

    @cached_property
    def graph(self) -> "rdflib.Graph":
        """The graph, with its prefixes bound. Changing it changes nothing else."""
        with collector.paused():
            graph = to_rdflib(*self._contents.rdf.parsed())
        graph.bind("", self.base)
        return graph

    @cached_property
    def topology(self) -> "nx.DiGraph[str]":
        """The micro level: ports, and `navigableTo` with the `length` of the element entered."""
        return port_graph(self._railway)

    @cached_property
    def track_graph(self) -> "nx.MultiGraph[str]":
        """The micro level: junctions and ends, and elements as edges that are keyed by name."""
        return track_graph(self._railway)

    def write(self, target: PathLike | IO[bytes], *, format: Format | None = None) -> None:
        """Write the graph to a path or a binary file; by default as the extension says."""
        if isinstance(target, str | os.PathLike):
            require_not_input(target, self._contents.inputs)
            with replacing(target) as draft, draft.open("wb") as file:
                self._contents.rdf.write(file, format or format_of(os.fspath(target)) or "turtle")
        elif isinstance(target, io.TextIOBase):
            raise UsageError("the file must be opened in binary mode ('wb')")
        else:
            self._contents.rdf.write(target, format or "turtle")

    def check(
        self,
        *,
        shapes: "GraphSource | Iterable[GraphSource] | None" = None,
        engine: Engine = "auto",
    ) -> Report:
        """Check the graph, as `railml2srsm.check` does. Results name their railML id and line."""
        checker, contents = Checker(shapes, engine), self._contents
        if not isinstance(contents.rdf, Document):
            return Report(self._source, checker.check(contents.as_read or contents.stored()))
        with scratch_folder() as folder, closing(checker):
            follower = Follower(checker, folder / "graph", folder)
            follower.write(contents.rdf)
            return Report(self._source, follower.verdict())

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
            return places.at_mileage(mileage, system and places.catalogue.name(system))
        if mileage is None and element is not None and coordinate is not None:
            return places.position(places.catalogue.name(element), coordinate)
        raise UsageError("give an element and a coordinate, or mileage=... and perhaps system=...")

    def route(self, start: str, goal: str) -> Route | None:
        """Return the shortest way without reversal between two located entities or elements.

        It runs between their nearest points, whichever way a signal faces.
        """
        stops = [self._places.stop(place) for place in (start, goal)]
        way = shortest_way(self._railway.layout, stops, self._closures)
        if way is None:
            return None
        return Route(start, goal, [move.piece.element for move in way.moves], way.length, way)

    def query(self, sparql: str) -> "pd.DataFrame":
        """Run a SPARQL query on the graph. Its prefixes are bound, `:` to the base."""
        tables.require_pandas()
        return tables.frame(*self._store.query(sparql))

    def table(self, name: str) -> "pd.DataFrame":
        """Return `elements`, `composites`, `ports`, `locations`, `findings`, or a railML type."""
        return tables.table(name, self._railway, self.findings)

    def draw(self, *, route: Route | None = None, findings: bool = False) -> Plan:
        """Return the track plan, with a route or the places of errors and warnings on request."""
        pieces, marked = pieces_of(route) if route else (), self.findings if findings else ()
        svg = draw_plan(self._railway, Path(self._source).name, pieces, marked)
        return Plan(svg, self._source)

    @cached_property
    def _places(self) -> Places:
        return Places(self._railway)

    @cached_property
    def _closures(self) -> Closures:
        return closures_of(self._places)

    @cached_property
    def _store(self) -> Store:
        with collector.paused():
            return Store(self._contents.rdf)

    def _rows(self) -> list[tuple[str, str]]:
        return [*self._contents.summarized().rows(), ("found", tally(self.findings))]

    def __repr__(self) -> str:
        lines = [self._source, *(f"  {heading:8}{text}" for heading, text in self._rows())]
        return "\n".join(map(printable, lines))

    def _repr_html_(self) -> str:
        summary = html.facts([("file", self._source), *self._rows()])
        return summary + html.findings_list(self.findings, most=20) + self.draw()._repr_html_()
