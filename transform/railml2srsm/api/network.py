"""The network in the middle, with every question that a user can ask."""

import io
import os
import warnings
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, TYPE_CHECKING, overload

from railml2srsm.api.plan import Plan, plan_of
from railml2srsm.api.report import Report
from railml2srsm.api.route import Route, pieces_of
from railml2srsm.errors import UsageError
from railml2srsm.findings import Finding
from railml2srsm.io.output import PathLike, replace_atomically, require_not_input, scratch_folder
from railml2srsm.model import garbage_collection
from railml2srsm.options import (
    EngineChoice,
    OutputFormat,
    format_of,
    require_choice,
    unknown_extension,
)
from railml2srsm.query.position import Position
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.srsm.formats import RdfContent, to_rdflib
from railml2srsm.srsm.read.stored_graph import GraphSource, StoredGraph
from railml2srsm.srsm.sparql import SparqlStore
from railml2srsm.srsm.write.document import RailwayDocument
from railml2srsm.text import printable
from railml2srsm.topology.build import build
from railml2srsm.topology.description import Description
from railml2srsm.topology.networkx_graphs import port_graph, track_graph
from railml2srsm.topology.railway import Railway
from railml2srsm.validation.checker import Checker
from railml2srsm.validation.streaming import StreamingCheck
from railml2srsm.views import html, maps, tables
from railml2srsm.views.plan.renderer import default_viewport
from railml2srsm.views.plan.viewport import ViewportCentre, viewport_around
from railml2srsm.views.summary import Summary, format_counts, summarize
from railml2srsm.views.table_formats import Table, as_dataframe, deep_copy, require_pandas

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    import rdflib


@dataclass
class Contents:
    """What a network is made of, for the layers that work on one."""

    source: str
    rdf: RdfContent
    findings: tuple[Finding, ...]
    known: Railway | Callable[[], Description]
    """The railway; or for a merge what describes it, since writing the graph does not need it."""
    inputs: tuple[Path, ...]
    """The files that must not be overwritten."""
    summary: Summary | None = None
    as_read: StoredGraph | None = None
    """What a check looks at, if the graph was translated."""

    @property
    def railway(self) -> Railway:
        """The model."""
        if not isinstance(self.known, Railway):
            with garbage_collection.paused():
                self.known = build(self.known(), "none")
        return self.known

    @cached_property
    def index(self) -> RailwayIndex:
        """The indexes for questions."""
        return RailwayIndex(self.railway)

    def write(self, file: IO[bytes], format: OutputFormat, crs: str | int | None) -> int:
        """Write the graph or a map, and return the number of its triples or features."""
        require_choice("format", format, OutputFormat)
        if format == "geojson":
            return maps.write_geojson(maps.georeference(self.index, crs, self.source), file)
        if crs is not None:
            raise UsageError("a CRS can be named for GeoJSON only")
        return self.rdf.write(file, format)

    def stored(self) -> StoredGraph:
        """Return the graph as bytes."""
        if isinstance(self.rdf, StoredGraph):
            return self.rdf
        self.rdf.write(file := io.BytesIO(), "trig")
        return StoredGraph(self.source, file.getvalue(), "trig", base=self.rdf.base)

    def summarized(self) -> Summary:
        """Return what was read, in figures."""
        return self.summary or summarize(self.railway, is_graph=isinstance(self.rdf, StoredGraph))


def contents_of(network: "Network") -> Contents:
    """Return what a network is made of."""
    return network._contents


class Network:
    """A railway network, wherever it came from."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents
        self._source = contents.source
        self._tables: dict[str, pd.DataFrame] = {}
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
        with garbage_collection.paused():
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

    def write(
        self,
        target: PathLike | IO[bytes],
        *,
        format: OutputFormat | None = None,
        crs: str | int | None = None,
    ) -> None:
        """Write the graph, or a map, to a path or a binary file; by default as the extension says.

        For GeoJSON, `crs` names the CRS of coordinates that have none.
        """
        if isinstance(target, str | os.PathLike):
            require_not_input(target, self._contents.inputs)
            if not format and (doubt := unknown_extension(os.fspath(target))):
                warnings.warn(doubt, stacklevel=2)
            with replace_atomically(target) as draft, draft.open("wb") as file:
                self._contents.write(file, format or format_of(os.fspath(target)) or "turtle", crs)
        elif isinstance(target, io.TextIOBase):
            raise UsageError("the file must be opened in binary mode ('wb')")
        else:
            self._contents.write(target, format or "turtle", crs)

    def check(
        self,
        *,
        shapes: "GraphSource | Iterable[GraphSource] | None" = None,
        engine: EngineChoice = "auto",
    ) -> Report:
        """Check the graph, as `railml2srsm.check` does. Results name their railML id and line."""
        checker, contents = Checker(shapes, engine), self._contents
        if not isinstance(contents.rdf, RailwayDocument):
            return Report(self._source, checker.check(contents.as_read or contents.stored()))
        with scratch_folder() as folder, closing(checker):
            follower = StreamingCheck(checker, folder / "graph", folder)
            follower.write(contents.rdf)
            return Report(self._source, follower.verdict())

    @overload
    def locate(self, element: str, coordinate: float | None = None) -> Position: ...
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
        """Find an object, or an intrinsic coordinate of a railML element, on the joined element.

        Or find every place with a `mileage`, in the unit of its positioning `system`.
        """
        places = self._contents.index.places
        if mileage is not None and element is None and coordinate is None:
            return places.at_mileage(mileage, system and places.catalogue.name(system))
        if mileage is None and element is not None:
            name = places.catalogue.name(element)
            return (
                places.position_of(name)
                if coordinate is None
                else places.position(name, coordinate)
            )
        raise UsageError(
            "give an object, an element and a coordinate, or mileage=... and perhaps system=..."
        )

    def route(
        self,
        start: str | Position,
        goal: str | Position,
        *,
        via: Iterable[str | Position] = (),
        reversals: int = 0,
        train_length: float = 0,
    ) -> Route | None:
        """Return the shortest way, or None if there is none.

        A place is an id, a name that is unique, or a position. The route runs between their
        nearest points, whichever way a signal faces. It has at most so many `reversals`, for each
        of which the train clears the junction by `train_length` metres.
        """
        railway_index, stops = (
            self._contents.index,
            [via] if isinstance(via, str | Position) else via,
        )
        way = railway_index.find_way([start, *stops, goal], reversals, train_length)
        if way is None:
            return None
        return Route(start, goal, way.elements(), way.length, way, railway_index)

    def query(self, sparql: str) -> "pd.DataFrame":
        """Run a SPARQL query on the graph. Its prefixes are bound, `:` to the base."""
        require_pandas()
        return as_dataframe(Table(*self._store.query(sparql)))

    def table(
        self, name: str, *, geometry: bool = False, crs: str | int | None = None
    ) -> "pd.DataFrame":
        """Return `elements`, `composites`, `ports`, `locations`, `findings`, or a railML type.

        With `geometry`, it is a GeoDataFrame. `crs` names the CRS of coordinates that have none.
        """
        require_pandas()
        if not geometry and crs is None:
            if name not in self._tables:
                self._tables[name] = as_dataframe(
                    tables.table(name, self._contents.index, self.findings)
                )
            return deep_copy(self._tables[name])
        railway_index = maps.georeference(self._contents.index, crs, self._source)
        rows = tables.table(name, railway_index, self.findings)
        return maps.geo_frame(name, rows, railway_index) if geometry else as_dataframe(rows)

    def draw(
        self,
        *,
        route: Route | None = None,
        findings: bool = False,
        around: ViewportCentre | None = None,
        radius: float | None = None,
    ) -> Plan:
        """Return the track plan, with a route or the places of errors and warnings on request.

        `around` an object, a station, a position or a mileage, it shows the tracks within `radius`
        metres, by default 500.
        """
        pieces, marked = pieces_of(route) if route else (), self.findings if findings else ()
        railway_index = self._contents.index
        return plan_of(
            railway_index,
            viewport_around(railway_index, around, radius),
            self._source,
            pieces,
            marked,
        )

    @cached_property
    def _store(self) -> SparqlStore:
        with garbage_collection.paused():
            return SparqlStore(self._contents.rdf)

    def _rows(self) -> list[tuple[str, str]]:
        return [*self._contents.summarized().rows(), ("found", format_counts(self.findings))]

    def __repr__(self) -> str:
        lines = [self._source, *(f"  {heading:8}{text}" for heading, text in self._rows())]
        return "\n".join(map(printable, lines))

    def _repr_html_(self) -> str:
        summary = html.facts([("file", self._source), *self._rows()])
        plan = plan_of(self._contents.index, default_viewport(self._contents.index), self._source)
        return summary + html.findings_list(self.findings, most=20) + html.scroller(plan.svg)
