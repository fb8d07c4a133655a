"""`convert`, and the `Conversion` that it returns."""

from railml2srsm.api.network import Network
from railml2srsm.io.output import PathLike
from railml2srsm.options import CourseView, JoinMode, LevelChoice, Options
from railml2srsm.pipeline.conversion import convert_source
from railml2srsm.srsm.read.stored_graph import GraphSource


class Conversion(Network):
    """A network that `convert` has made. It can do all that a `Network` can.

    If it was made from railML, its findings and the results of `check` name the railML id and line.

    Example:
        >>> import railml2srsm
        >>> conversion = railml2srsm.convert("data/sample.xml")
        >>> isinstance(conversion, railml2srsm.Network)
        True
    """


def convert(
    source: GraphSource,
    *,
    base: str | None = None,
    join: JoinMode = "all",
    level: LevelChoice = "all",
    same_as: bool = False,
    topology_only: bool = False,
    expect_identifier: str | int | None = None,
    min_format: str | None = None,
    schema: PathLike | None = None,
    course: CourseView = "auto",
) -> Conversion:
    """Convert railML 2 or 3 infrastructure to an sRSM network.

    Chains of net elements are joined from junction to junction, and every location moves with them.
    What had to be assumed or left out is in the result's `findings`. No file is written until you
    call its `write`. `level` and `topology_only` shape only the graph: routes, tables, maps and
    plans always see the whole network.

    Args:
        source: A railML file, as a path or a file opened in binary mode. It may be packed as
            `.gz`, `.zip` or `.railmlx`. It may also be a stored sRSM graph or an rdflib graph,
            which is brought into today's vocabulary and joined. Only `base` and `join` apply then.
        base: The IRI that ids are appended to. By default, it is made from the file's name.
        join: `"all"` joins every chain of elements, `"within"` only elements that belong to the
            same composites, and `"none"` keeps the elements of the file.
        level: `"all"` writes every level to the graph, and `"micro"`, `"meso"` or `"macro"` only
            that one.
        same_as: Whether a composite's ports are linked to the micro level with `owl:sameAs`, and
            not with `rx:coincidesWith`.
        topology_only: Whether signals and the other objects are left out of the graph.
        expect_identifier: The `dc:identifier` that the file's header must have.
        min_format: The least `dc:format` that the file's header must have, as a text like
            `"2.0.3"`.
        schema: The main file of your copy of the railML schemas. Each violation is a finding.
        course: From where a railML 2 file sees the left and right of an incoming switch: from its
            `"toe"`, or towards the `"track-end"`. With `"auto"`, the file's evidence decides.

    Returns:
        The network, which you can write, check, draw and ask.

    Raises:
        InputError: The source cannot be read, is neither railML nor sRSM, is beyond a limit, or
            lacks the header that you expect.
        UsageError: An option has no such value, or does not apply to a graph.

    Example:
        >>> import railml2srsm
        >>> network = railml2srsm.convert("data/sample.xml")
        >>> network
        data/sample.xml
          read    railML 3.2: 14 micro elements, 3 meso or macro, 22 relations, ...
          joined  14 into 10 elements, 6,570 m
          found   0 errors, 0 warnings, 1 info
        >>> network.write("sample.ttl")
    """
    options = Options(
        base=base,
        join=join,
        level=level,
        same_as=same_as,
        topology_only=topology_only,
        expect_identifier=expect_identifier,
        min_format=min_format,
        schema=schema,
        course=course,
    )
    return Conversion(convert_source(source, options))
