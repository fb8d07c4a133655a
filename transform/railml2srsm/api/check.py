"""`check`, which validates any sRSM graph."""

from collections.abc import Iterable

from railml2srsm.api.report import Report
from railml2srsm.options import EngineChoice
from railml2srsm.pipeline.checked_graph import CheckedGraph
from railml2srsm.srsm.read.stored_graph import GraphSource, graph_label, open_graph
from railml2srsm.validation.checker import Checker


def check(
    graph: GraphSource,
    *,
    shapes: "GraphSource | Iterable[GraphSource] | None" = None,
    engine: EngineChoice = "auto",
) -> Report:
    """Check an sRSM graph, whoever wrote it, against the SHACL shapes that come with the package.

    A graph that breaks a rule raises nothing: the report says so.

    Args:
        graph: A path, a file opened in binary mode, or an rdflib graph.
        shapes: Your own SHACL shapes, which are checked on top of ours. Give one source like
            `graph`, or several.
        engine: `"fast"` or `"pyshacl"`. With `"auto"`, the shapes run on the fast engine where that
            is installed, and on pySHACL where they need what it lacks.

    Returns:
        The report, with a finding for each result. It does not conform if a constraint of yours
        could not be run.

    Raises:
        InputError: The graph or your shapes cannot be read, or your shapes are ill-formed.
        UsageError: The engine is unknown or not installed.

    Example:
        >>> import railml2srsm
        >>> railml2srsm.convert("data/sample.xml").write("sample.ttl")
        >>> railml2srsm.check("sample.ttl").conforms
        True
    """
    checker = Checker(shapes, engine)
    return Report(CheckedGraph(graph_label(graph), checker.check(open_graph(graph))))
