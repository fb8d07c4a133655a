"""The pipeline: read as stated, resolve, join."""

from typing import TYPE_CHECKING

from railml2srsm.findings import Finding, in_order
from railml2srsm.io.output import PathLike
from railml2srsm.io.sources import Progress, Source, stem_of
from railml2srsm.model import collector
from railml2srsm.network import Contents, Network
from railml2srsm.options import Join, LevelChoice, Options
from railml2srsm.railml.reader import read
from railml2srsm.railml.resolving import resolve
from railml2srsm.srsm.write.document import Document
from railml2srsm.topology.building import build_railway
from railml2srsm.topology.railway import Railway

if TYPE_CHECKING:
    pass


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
    schema: PathLike | None = None,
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
        schema: The main file of your copy of the railML schemas, to validate the input against.
    """
    options = Options(
        base, join, level, same_as, topology_only, expect_identifier, min_format, schema
    )
    return convert_with(source, options)


def convert_with(
    source: Source, options: Options, progress: Progress | None = None
) -> "Conversion":
    """Run the pipeline."""
    with collector.paused():
        stated = read(source, options, progress)
        findings = stated.draft.findings
        description = resolve(stated)
        del stated
        railway = build_railway(description, options.join, findings)
    levels = {str(element.level) for element in description.elements.values()}
    if levels and options.level not in ("all", *levels):
        message = f"The file has no {options.level} level, so the graph has no topology."
        findings.add("no-topology", message, None)
    return Conversion(railway, options, in_order(findings))


class Conversion(Network):
    """A network that was converted from railML. `convert` makes one."""

    def __init__(self, railway: Railway, options: Options, findings: tuple[Finding, ...]) -> None:
        source = railway.header.source
        document = Document(railway, options.base_of(stem_of(source)), options)
        super().__init__(Contents(source, railway, document, findings))
