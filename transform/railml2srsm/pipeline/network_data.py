"""What a network is made of: its railway, its RDF and its findings.

The modules for questions, tables, maps and plans are imported where they are used. A conversion
needs none of them, and they would add a twentieth to its time and its memory.
"""

import io
import os
import warnings
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import IO, TYPE_CHECKING, cast

from railml2srsm.errors import UsageError
from railml2srsm.findings import Finding
from railml2srsm.io.output import PathLike, replace_atomically, require_not_input, scratch_folder
from railml2srsm.model import garbage_collection
from railml2srsm.options import OutputFormat, format_of, require_choice, unknown_extension
from railml2srsm.pipeline.checked_graph import CheckedGraph
from railml2srsm.pipeline.written import Written
from railml2srsm.srsm.formats import RdfContent
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.write.document import RailwayDocument
from railml2srsm.topology.railway import Railway
from railml2srsm.validation.checker import Checker
from railml2srsm.validation.streaming import StreamingCheck
from railml2srsm.views.summary import Summary, summarize, summarize_merge

if TYPE_CHECKING:
    import pandas as pd
    import rdflib

    from railml2srsm.query.railway_index import RailwayIndex


@dataclass
class NetworkData:
    """One network, as a conversion, a stored graph or a merge has given it."""

    label: str
    """What messages call the network. For a file, that is its path."""
    rdf: RdfContent
    findings: tuple[Finding, ...]
    railway: Railway
    inputs: tuple[Path, ...]
    """The files that it was made from, which must not be overwritten."""
    merged_from: int = 0
    """For a merge: the number of its sources."""
    graph_as_given: StoredGraph | None = None
    """What `load` was given. A check looks at this, since `rdf` may be a translation of it."""

    @cached_property
    def index(self) -> "RailwayIndex":
        """The lookup tables for routes, places and tables."""
        from railml2srsm.query.railway_index import RailwayIndex

        return RailwayIndex(self.railway)

    def summary(self) -> Summary:
        """Return what was read, in figures."""
        if self.merged_from:
            return summarize_merge(self.railway, self.merged_from)
        return summarize(self.railway, is_graph=isinstance(self.rdf, StoredGraph))

    def export(self, file: IO[bytes], format: OutputFormat, crs: str | int | None) -> Written:
        """Write the graph or a map, and return what the user should be told of it."""
        require_choice("format", format, OutputFormat)
        if format == "geojson" or format == "gpkg":
            from railml2srsm.pipeline.exports import require_usable, write_map
            from railml2srsm.views.georeference import georeference

            require_usable(format, crs)
            written = write_map(georeference(self.index, crs, self.label), file, format)
            return replace(written, remarks=written.remarks + self._remarks_on_graph_options())
        if crs is not None:
            raise UsageError("a CRS can be named for a map only: GeoJSON or GeoPackage")
        return Written(self.rdf.write(file, format))

    def _remarks_on_graph_options(self) -> tuple[str, ...]:
        """Return a remark for each option of the conversion that a map has no use for."""
        options = self.rdf.shaping_options() if isinstance(self.rdf, RailwayDocument) else []
        return tuple(
            f"{self.label}: the option {option} was not used, since it shapes only a graph;"
            " a map always has the micro elements and the objects"
            for option in options
        )

    def write(self, file: IO[bytes], format: OutputFormat, crs: str | int | None) -> None:
        """Write to an open file, and tell a Python user by warnings what it lacks."""
        written = self.export(file, format, crs)
        _warn_user(*written.findings, *written.remarks)

    def save(self, path: PathLike, format: OutputFormat | None, crs: str | int | None) -> None:
        """Write to a path, whole or not at all. Without a format, the extension tells it."""
        require_not_input(path, self.inputs)
        if not format:
            if warning := unknown_extension(os.fspath(path)):
                _warn_user(warning)
            format = format_of(os.fspath(path)) or "turtle"
        with replace_atomically(path) as temp_file, temp_file.open("wb") as file:
            written = self.export(file, format, crs)
        _warn_user(*written.findings, *written.remarks)

    def as_stored_graph(self) -> StoredGraph:
        """Return the graph as bytes."""
        if isinstance(self.rdf, StoredGraph):
            return self.rdf
        file = io.BytesIO()
        self.rdf.write(file, "trig")
        return StoredGraph(
            self.label, file.getvalue(), "trig", base=self.rdf.base, labels_are_names=True
        )

    def as_rdflib_graph(self, base: str) -> "rdflib.Graph":
        """Return a copy of the graph for rdflib, with `:` bound to `base`."""
        with garbage_collection.paused():
            graph = self.rdf.as_rdflib()
        graph.bind("", base)
        return graph

    def table(self, name: str, findings: Sequence[Finding]) -> "pd.DataFrame":
        """Return one of the tables."""
        from railml2srsm.views.table_formats import as_dataframe
        from railml2srsm.views.tables import build_table

        return as_dataframe(build_table(name, self.index, findings))

    def map_table(
        self, name: str, findings: Sequence[Finding], crs: str | int | None, *, geometry: bool
    ) -> "pd.DataFrame":
        """Return a table of the network as it lies on the earth, perhaps as a GeoDataFrame."""
        from railml2srsm.pipeline.exports import TableRequest
        from railml2srsm.views.geo_tables import as_geodataframe
        from railml2srsm.views.table_formats import as_dataframe

        request = TableRequest(name, self.index, findings, self.label, crs)
        if geometry:
            return cast("pd.DataFrame", as_geodataframe(name, *request.on_earth()))
        table, remarks = request.without_geometry()
        _warn_user(*remarks)
        return as_dataframe(table)

    def plan_with_findings(self, findings: Sequence[Finding]) -> str:
        """Return the whole plan as SVG, with the places of some findings marked."""
        from railml2srsm.views.plan.renderer import draw_plan
        from railml2srsm.views.plan.viewport import viewport_around

        viewport = viewport_around(self.index, None, None)
        return draw_plan(self.index, viewport, Path(self.label).name, (), findings)

    def check(self, checker: Checker) -> CheckedGraph:
        """Check the graph. That of a railML file is checked while it is written to scratch."""
        if not isinstance(self.rdf, RailwayDocument):
            graph = self.graph_as_given or self.as_stored_graph()
            return CheckedGraph(self.label, checker.check(graph))
        with scratch_folder() as folder, closing(checker):
            check = StreamingCheck(checker, folder / "graph", folder)
            check.write(self.rdf)
            return CheckedGraph(self.label, check.verdict())


def _warn_user(*messages: Finding | str) -> None:
    """Warn at the line that called a method of `Network`, which called one of `NetworkData`."""
    for message in messages:
        text = f"{message.code}: {message.message}" if isinstance(message, Finding) else message
        warnings.warn(text, stacklevel=4)
