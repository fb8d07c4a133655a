"""`load`, which opens a stored graph."""

from railml2srsm.api.network import Network
from railml2srsm.pipeline.conversion import load_graph
from railml2srsm.srsm.read.stored_graph import GraphSource


def load(source: GraphSource) -> Network:
    """Open an sRSM graph as it is stored. Unlike `convert`, this joins nothing.

    Args:
        source: A path, a file opened in binary mode, or an rdflib graph. It may be in any RDF
            format that we write, and in today's vocabulary or that of UIC's 2024 datasets.

    Returns:
        The network. Its `findings` tell what was faulty in the graph, and what had to be inferred.

    Raises:
        InputError: The source cannot be read or parsed, is beyond a limit, or holds no sRSM.

    Example:
        >>> import railml2srsm
        >>> railml2srsm.convert("data/sample.xml").write("sample.ttl")
        >>> network = railml2srsm.load("sample.ttl")
        >>> network.route("A1", "B4").length
        4020.0
    """
    return Network(load_graph(source))
