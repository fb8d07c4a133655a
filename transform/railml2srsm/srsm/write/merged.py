"""A merged network as text: one named graph for each source, and one for the seams."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple
from urllib.parse import unquote

from railml2srsm.model.names import UUID_SIZE
from railml2srsm.options import base_for
from railml2srsm.srsm.base_change import base_changer
from railml2srsm.srsm.formats import GeneratedRdf
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.read.datasets import as_stored
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.triples import index_triples
from railml2srsm.srsm.turtle import string
from railml2srsm.srsm.write.document import RailwayDocument


class SourceGraph(NamedTuple):
    """One source."""

    stem: str
    """Empty if it is a merged network itself, whose sources keep their stems."""
    rdf: RailwayDocument | StoredGraph
    stems: Collection[str] = ()


class SeamPorts(NamedTuple):
    """A seam. Its ends are each a source, its open port, and the far port of that element."""

    name: str
    ends: Sequence[tuple[str, str, str]]
    evidence: str


class MergedDocument(GeneratedRdf):
    """The sources' graphs, each under its own base, and the seams between them."""

    def __init__(
        self,
        base: str,
        members: Sequence[SourceGraph],
        stitches: Sequence[SeamPorts],
        local: Collection[str],
    ) -> None:
        """`local` are the UUIDs that several sources have."""
        self.base, self._members, self._stitches, self._local = base, members, stitches, local

    def chunks(self, *, named: bool = False) -> Iterator[str]:
        self.triples = 0
        seams = list(self._seams())
        yield "".join(
            f"@prefix {p}: <{iri}> .\n" for p, iri in ({"": self.base} | PREFIXES).items()
        )
        for number, (stem, rdf, stems) in enumerate(self._members):
            graphs: dict[str, Iterable[str]]
            if isinstance(rdf, RailwayDocument):
                document = rdf.as_merge_source(self._base_of(stem), self._local)
                graphs = {stem: islice(document.chunks(), 1, None)}
            else:
                lines = self._restated(rdf, stem, stems, f"_:s{number}")
                seams += lines.pop("", ())
                graphs = {own: ["".join(text)] for own, text in lines.items()}
                self.triples += sum(map(len, lines.values()))
            for own, text in graphs.items():
                yield from self._graph(self._base_of(own), text, named)
            self.triples += document.triples if isinstance(rdf, RailwayDocument) else 0
        seams = list(dict.fromkeys(seams))
        self.triples += len(seams)
        yield from self._graph(self.base, seams, named)

    def _base_of(self, stem: str) -> str:
        return base_for(unquote(stem), self.base) if stem else self.base

    @staticmethod
    def _graph(base: str, text: Iterable[str], named: bool) -> Iterator[str]:
        yield f"\n@prefix : <{base}> .\n\n" + f"<{base.removesuffix('#')}> {{\n" * named
        yield from text
        yield "}\n" * named

    def _restated(
        self, rdf: StoredGraph, stem: str, stems: Collection[str], blank: str
    ) -> dict[str, list[str]]:
        """Return the triples of a stored graph by source. Those of seams have none."""
        graph, moved = index_triples(rdf), base_changer(rdf.base, self._base_of(stem), self._local)
        graph.rename(lambda term: blank + term[2:] if term[0] == "_" else moved(term))
        text = as_stored(((*triple, "") for triple in graph), rdf, "").data.decode()
        lines: dict[str, list[str]] = defaultdict(list)
        starts = {f"<{self._base_of(own)}": own for own in stems}
        seam, latest = f"<{self.base}seam_", stem or min(stems)
        for line in text.split("\n")[:-1]:
            if not stem:
                subject, _, value = line.split(" ", 2)
                latest = starts.get(
                    subject[: max(subject.rfind("#"), subject.rfind("/")) + 1], latest
                )
                is_seam = subject.startswith(seam) or value.startswith(seam)
                if is_seam or subject == f"<{self.base.removesuffix('#')}>":
                    lines[""].append(line + "\n")
                    continue
            lines[latest].append(line + "\n")
        return lines

    def _seams(self) -> Iterator[str]:
        """Yield one triple a line."""
        document = f"<{self.base.removesuffix('#')}>"
        yield f"{document} a netw:TopologyGraph .\n"
        yield "rx:mergedFrom a owl:ObjectProperty .\n"
        yield "rx:sourceName a owl:DatatypeProperty .\n"
        for stem in (member.stem for member in self._members if member.stem):
            own = f"<{self._base_of(stem).removesuffix('#')}>"
            yield f"{document} rx:mergedFrom {own} .\n"
            yield f"{own} a netw:TopologyGraph .\n"
            yield f"{own} rx:sourceName {string(stem)} .\n"
        for name, ends, evidence in self._stitches:
            seam = self._term("", name)
            ports = [self._term("", f"{name}_port_{number}") for number in (0, 1)]
            said = ["a topo:LinearElement", "a topo:BoundaryElement", "rx:level rx:Micro"]
            said += "rgeo:hasNominalMetricLength 0.0", f"rdfs:comment {string(evidence, 'en')}"
            said += (f"topo:port{number} {port}" for number, port in enumerate(ports))
            triples = [f"{seam} {statement}" for statement in said]
            for number, (source, *names) in enumerate(ends):
                port, other = ports[number], ports[1 - number]
                near, far = (self._term(source, own) for own in names)
                triples += f"{port} a topo:Port", f"{port} topo:onElement {seam}"
                for a, b, target, way in ((near, port, other, "in"), (port, near, far, "out")):
                    arc = self._term("", f"{name}_{way}_{number}")
                    triples += f"{a} topo:connectedWith {b}", f"{a} topo:navigableTo {target}"
                    triples += f"{arc} a topo:Navigability", f"{arc} topo:fromPort {a}"
                    triples.append(f"{arc} topo:toPort {target}")
            yield from (f"{triple} .\n" for triple in triples)

    def _term(self, source: str, name: str) -> str:
        stem, colon, rest = name.partition(":")
        if colon and any(stem in member.stems for member in self._members):
            return f"<{self._base_of(stem)}{rest}>"
        if stem == "_":
            number = [member.stem for member in self._members].index(source)
            return f"_:s{number}{rest}"
        if colon and name[:UUID_SIZE] not in self._local:
            return f"<{name}>"
        return f"<{self._base_of(source)}{name.replace('#', '_')}>"
