"""`Network`, with every question that a user can ask. Each method hands over to the layer below."""

import datetime
import io
import os
from collections.abc import Iterable
from functools import cached_property
from typing import IO, TYPE_CHECKING, overload

from railml2srsm.api.plan import Plan, make_plan
from railml2srsm.api.report import Report
from railml2srsm.api.route import Route
from railml2srsm.errors import UsageError
from railml2srsm.io.output import PathLike
from railml2srsm.model import garbage_collection
from railml2srsm.options import EngineChoice, OutputFormat, PlanLayout
from railml2srsm.pipeline.network_data import NetworkData
from railml2srsm.query.position import Position
from railml2srsm.srsm.read.stored_graph import GraphSource
from railml2srsm.srsm.sparql import SparqlStore
from railml2srsm.text import SHOWN_IN_NOTEBOOK, printable
from railml2srsm.topology.networkx_graphs import port_graph, track_graph
from railml2srsm.validation.checker import Checker
from railml2srsm.views import html
from railml2srsm.views.plan.renderer import notebook_viewport
from railml2srsm.views.plan.viewport import ViewportCentre, viewport_around
from railml2srsm.views.summary import format_counts
from railml2srsm.views.table_formats import Table, as_dataframe, deep_copy, require_pandas

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    import rdflib


class Network:
    """A railway network. `convert`, `load` and `merge` return one; you do not make one yourself.

    - To save it and check it: `write`, `check`.
    - To ask it: `locate`, `route`, `table`, `query`.
    - To look at it: `draw`. In a notebook, it shows itself with its findings and its plan.
    - To work on it with other libraries: `graph` for rdflib, `topology` and `track_graph` for
      networkx.

    Attributes:
        findings: What was left out, assumed or is worth knowing, the gravest first.
        base: The IRI that ids are appended to.

    Example:
        >>> import railml2srsm
        >>> network = railml2srsm.convert("data/sample.xml")
        >>> network.base
        'https://example.org/railml/sample#'
        >>> [(finding.code, finding.id) for finding in network.findings]
        [('linear-as-area', 'sps_birch_lloc')]
    """

    def __init__(self, data: NetworkData) -> None:
        self._data = data
        self._tables: dict[str, pd.DataFrame] = {}
        self.findings = data.findings
        self.base = data.rdf.base

    # Saving and checking

    def write(
        self,
        target: PathLike | IO[bytes],
        *,
        format: OutputFormat | None = None,
        crs: str | int | None = None,
    ) -> None:
        """Write the graph, or a map. A path is written whole or not at all.

        If a map lacks the geometry of some elements or objects, a warning counts them.

        Args:
            target: A path, or a file opened in binary mode.
            format: `"turtle"`, `"ntriples"`, `"jsonld"`, `"rdfxml"`, `"trig"`, `"nquads"`, or for a
                map `"geojson"` or `"gpkg"`. By default, it is what a path's extension says. An open
                file gets Turtle, and so does an unknown extension, with a warning.
            crs: For a map, the EPSG code of coordinates that have no reference system. A
                GeoPackage is written in it; GeoJSON is always in WGS 84.

        Raises:
            OutputError: The path cannot be written, or is an input that was given as a path.
            UsageError: The format or the CRS is unknown, the extension is that of another format
                such as `.shp`, the file is opened as text, `crs` is given for a graph, or a map is
                asked of a network that is not on the earth.
            Error: A GeoPackage is asked for, and the extra `geo` is not installed.
            OSError: A file that you opened cannot be written.

        Example:
            >>> import railml2srsm
            >>> network = railml2srsm.convert("data/sample.xml")
            >>> network.write("sample.ttl")
            >>> network.write("sample.geojson")
        """
        if isinstance(target, str | os.PathLike):
            self._data.save(target, format, crs)
        elif isinstance(target, io.TextIOBase):
            raise UsageError("the file must be opened in binary mode ('wb')")
        else:
            self._data.write(target, format or "turtle", crs)

    def check(
        self,
        *,
        shapes: "GraphSource | Iterable[GraphSource] | None" = None,
        engine: EngineChoice = "auto",
    ) -> Report:
        """Check the graph against the SHACL shapes that come with the package.

        Args:
            shapes: Your own SHACL shapes, which are checked on top of ours. Give a path, a file
                opened in binary mode or an rdflib graph, or several.
            engine: `"fast"` or `"pyshacl"`. With `"auto"`, the shapes run on the fast engine where
                that is installed, and on pySHACL where they need what it lacks.

        Returns:
            The report. If the network comes from railML, each finding names its id and line there.

        Raises:
            InputError: Your shapes cannot be read, or cannot be run.
            UsageError: The engine is unknown or not installed.

        Example:
            >>> import railml2srsm
            >>> railml2srsm.convert("data/sample.xml").check().conforms
            True
        """
        return Report(self._data.check(Checker(shapes, engine)))

    # Questions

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
        """Find an object, a place on a railML element, or a mileage on the joined tracks.

        An object is found at its spot. One that has none, such as a speed section, is found where
        its stretch begins.

        Args:
            element: The id or unique name of an object. With `coordinate`, that of a net element,
                as the file has it or after joining.
            coordinate: An intrinsic coordinate on that element, from 0 at its begin to 1 at its
                end.
            mileage: A measure, in the unit of its positioning system. Give it without `element`.
            system: The positioning system of `mileage`. By default, all are searched.

        Returns:
            The position. For a mileage, a list of every position that has it, which may be empty.

        Raises:
            UsageError: The name is unknown or ambiguous, the object has no position on the tracks,
                the coordinate is not between 0 and 1, or both an element and a mileage are given.

        Example:
            Signal K1 stands on `ne_l2`, which has been joined with its neighbours.

            >>> import railml2srsm
            >>> network = railml2srsm.convert("data/sample.xml")
            >>> position = network.locate("K1")
            >>> position.element, position.metres
            ('ne_a3_to_ne_b1', 1950.0)
            >>> network.locate("ne_l2", 0.5).metres
            1800.0
            >>> network.locate(mileage=2350) == [position]
            True
        """
        places = self._data.index.places
        name_of = places.catalogue.resolve_name
        if mileage is not None and element is None and coordinate is None:
            return places.positions_at_mileage(mileage, name_of(system) if system else system)
        if mileage is None and element is not None and coordinate is None:
            return places.position_of(name_of(element))
        if mileage is None and element is not None and coordinate is not None:
            return places.position_on_element(name_of(element), coordinate)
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
        date: datetime.date | str | None = None,
    ) -> Route | None:
        """Find the shortest way that a train can take from one place to another.

        It does not matter which way a signal faces. A route ends at its goal's spot. If the goal
        has none, as a platform or an element, the route ends at its nearest point. It passes no
        buffer stop. Planned and closed tracks are used only if there is no other way.

        Args:
            start: The id or unique name of an object or an element, or a `Position`.
            goal: Another such place.
            via: Places to pass on the way, in order.
            reversals: How often the train may change its direction.
            train_length: The metres by which the train must clear a junction before it reverses.
            date: The day or the moment of the journey, which decides the states that have dates.
                Give a `date`, a `datetime`, or a text such as `"2027-03-01"`.

        Returns:
            The route, or None if there is no way.

        Raises:
            UsageError: A place is unknown, is ambiguous or has no position on the tracks, a
                number is negative, or the date is none.

        Example:
            >>> import railml2srsm
            >>> network = railml2srsm.convert("data/sample.xml")
            >>> network.route("A1", "B4")
            route A1 → B4, 4,020 m
            over  ne_a1 → ne_a3_to_ne_b1 → ne_b3

            From one buffer stop to that beside it, a train must reverse behind the switch.

            >>> print(network.route("bus_a1", "bus_a2"))
            None
            >>> network.route("bus_a1", "bus_a2", reversals=1, train_length=100).length
            900.0
        """
        index = self._data.index
        stops = [via] if isinstance(via, str | Position) else via
        router = index.router_on(date)
        way = router.find_way(router.trip_over([start, *stops, goal], reversals, train_length))
        if way is None:
            return None
        return Route(start, goal, way.elements(), way.length, way, index, router.route_date)

    def table(
        self, name: str, *, geometry: bool = False, crs: str | int | None = None
    ) -> "pd.DataFrame":
        """Return the elements, or the objects of one type, as a table.

        Args:
            name: `"elements"`, `"composites"`, `"ports"`, `"locations"`, `"findings"`, or a railML
                type such as `"signalIS"`.
            geometry: Whether to return a GeoDataFrame, with each row's point or line.
            crs: The EPSG code of the reference system that you work in. The geometry comes in it,
                or else the added columns `x` and `y`. Coordinates that have no reference system
                are taken to be in it. A table without coordinates warns that it was not used.

        Returns:
            A DataFrame that is yours to change. An object's row has its place, mileage,
            coordinates, station and attributes.

        Raises:
            UsageError: There is no such table, the CRS is unknown or does not fit the coordinates,
                or geometry or a CRS is asked of a network that is not on the earth.
            Error: pandas, or for `geometry` GeoPandas, is not installed.

        Example:
            >>> import railml2srsm
            >>> signals = railml2srsm.convert("data/sample.xml").table("signalIS")
            >>> signals[["id", "name", "element", "mileage"]].head(3)
                   id name         element  mileage
            0  sig_a1   A1           ne_a1    340.0
            1  sig_a2   A2           ne_a2    320.0
            2  sig_ae   AE  ne_a3_to_ne_b1    550.0
        """
        require_pandas()
        if geometry or crs is not None:
            return self._data.map_table(name, self.findings, crs, geometry=geometry)
        if name not in self._tables:
            self._tables[name] = self._data.table(name, self.findings)
        return deep_copy(self._tables[name])

    def query(self, sparql: str) -> "pd.DataFrame":
        """Run a SPARQL query on the graph.

        Args:
            sparql: The query. The graph's prefixes are bound, and `:` stands for the base.

        Returns:
            A DataFrame of Python numbers and short names. `SELECT` gives a column for each
            variable, `ASK` the column `answer`, and `CONSTRUCT` a row for each triple.

        Raises:
            UsageError: The text is no valid query, or would ask another machine with `SERVICE`.
            Error: pandas is not installed.

        Example:
            >>> import railml2srsm
            >>> network = railml2srsm.convert("data/sample.xml")
            >>> network.query("SELECT ?next { :ne_a1_port_1 topo:navigableTo ?next }")
                                next
            0  ne_a3_to_ne_b1_port_1
        """
        require_pandas()
        return as_dataframe(Table(*self._store.query(sparql)))

    # Pictures

    def draw(
        self,
        *,
        route: Route | None = None,
        findings: bool = False,
        around: ViewportCentre | None = None,
        radius: float | None = None,
        layout: PlanLayout = "auto",
    ) -> Plan:
        """Draw the track plan, or a part of it.

        Args:
            route: A route to highlight, as this network's `route` has returned it.
            findings: Whether to mark the places that have errors or warnings.
            around: Draws only the part around this place: the id or name of an object or a
                station, a mileage as a number, a `Position`, or a list of positions.
            radius: How many metres that part reaches along the tracks. The default is 500.
            layout: What the plan is drawn from: the file's schematic `"drawing"`, its
                `"coordinates"`, or a layout that is `"computed"` from the topology. With `"auto"`,
                it is the first of these that covers the tracks.

        Returns:
            The plan, which shows itself in a notebook and can be saved.

        Raises:
            UsageError: The place is unknown, is ambiguous or lies on no track. Or the radius is
                negative, is 0 around a point, or is given without `around`. Or the network lacks
                what `layout` asks for, or the tracks of the route.

        Example:
            >>> import railml2srsm
            >>> network = railml2srsm.convert("data/sample.xml")
            >>> network.draw(route=network.route("A1", "B4")).save("route.svg")
            >>> network.draw(around="Birch Hill", radius=200).save("station.html")
        """
        viewport = viewport_around(self._data.index, around, radius)
        pieces = [move.piece for move in route._way.moves] if route else []
        if any(piece.element not in self._data.railway.layout.elements for piece in pieces):
            raise UsageError("the route is that of another network, or of one joined otherwise")
        return make_plan(self._data, viewport, pieces, self.findings if findings else (), layout)

    # The network for other libraries

    @cached_property
    def graph(self) -> "rdflib.Graph":
        """The sRSM graph as an `rdflib.Graph`, with its prefixes bound.

        It is built on first use, which is slow for a country; `write`, `check` and `query` do not
        need it. Changing it does not change the network.

        Example:
            >>> import railml2srsm
            >>> graph = railml2srsm.convert("data/sample.xml").graph
            >>> graph.query("ASK { :ne_a1_port_1 topo:onElement :ne_a1 }").askAnswer
            True
        """
        return self._data.as_rdflib_graph(self.base)

    @cached_property
    def topology(self) -> "nx.DiGraph[str]":
        """Where trains can go, as a `networkx.DiGraph` of the micro level.

        The nodes are the names of the ports, which are the ends of the elements. An edge leads from
        the port by which a train leaves one element to that by which it leaves the next. Its
        `length` is that of this next element in metres, or None.

        Example:
            >>> import railml2srsm
            >>> topology = railml2srsm.convert("data/sample.xml").topology
            >>> dict(topology["ne_a1_port_1"])
            {'ne_a3_to_ne_b1_port_1': {'length': 3450.0}}
        """
        return port_graph(self._data.railway)

    @cached_property
    def track_graph(self) -> "nx.MultiGraph[str]":
        """Which tracks meet, as a `networkx.MultiGraph` of the micro level.

        The nodes are junctions and track ends. Each has its `ports`, and is named after the first.
        The edges are the elements, keyed by name, with `length`, `port0`, `port1` and `ports`. This
        graph does not know which way a train can pass a switch; `topology` does.

        Example:
            >>> import railml2srsm
            >>> tracks = railml2srsm.convert("data/sample.xml").track_graph
            >>> tracks.number_of_edges(), tracks.size(weight="length")
            (10, 6570.0)
        """
        return track_graph(self._data.railway)

    # What Python and notebooks ask for

    @cached_property
    def _store(self) -> SparqlStore:
        with garbage_collection.paused():
            return SparqlStore(self._data.rdf)

    def _summary_rows(self) -> list[tuple[str, str]]:
        return [*self._data.summary().rows(), ("found", format_counts(self.findings))]

    def __repr__(self) -> str:
        lines = [f"  {heading:8}{text}" for heading, text in self._summary_rows()]
        return "\n".join(map(printable, [self._data.label, *lines]))

    def _repr_html_(self) -> str:
        summary = html.fact_table([("file", self._data.label), *self._summary_rows()])
        findings = html.findings_list(self.findings, max_rows=SHOWN_IN_NOTEBOOK)
        plan = make_plan(self._data, notebook_viewport(self._data.index))
        return summary + findings + html.scrolling_picture(plan.svg)

    def __getstate__(self) -> NetworkData:
        return self._data  # All else is made again when it is asked for.

    def __setstate__(self, data: NetworkData) -> None:
        Network.__init__(self, data)


def unwrap(source: "GraphSource | Network") -> "GraphSource | NetworkData":
    """Return an argument that may be a network in the form that `pipeline/` takes."""
    return source._data if isinstance(source, Network) else source
