"""Joins the chains of a stored graph in place, and leaves all its other triples as they are."""

from __future__ import annotations

from railml2srsm.findings import Findings
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Location
from railml2srsm.model.turning import turned
from railml2srsm.options import Join
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.lists import BESIDE, NEXT
from railml2srsm.srsm.read.reading import Reading
from railml2srsm.srsm.read.things import key_of, value_of
from railml2srsm.srsm.read.triples import TYPE, decimal_term, derived, term
from railml2srsm.srsm.turtle import decimal, string
from railml2srsm.srsm.wkt import unevenly, wkt
from railml2srsm.srsm.write.positions import qualifiers
from railml2srsm.topology.joining import join
from railml2srsm.topology.lines import joined_lines
from railml2srsm.topology.parts import Joining
from railml2srsm.topology.relocation import is_reversed, relocate
from railml2srsm.topology.reorienting import reorient

_ARCS = {term("topo:navigableTo"), term("topo:nonNavigableTo"), term("topo:toPort")}
_INVERSES = {term("topo:navigableFrom"), term("topo:nonNavigableFrom")}
_AS_ELEMENT = {
    *map(term, ("rx:level", "rgeo:hasNominalMetricLength", "rgeo:hasMetricLength")),
    *map(term, ("rx:partOf", "rx:startsAt", "rx:endsAt")),
}
_PLACE = {*BESIDE, *map(term, ("rlrs:linearElement", "rlrs:icValue", "rlrs:applicationDirection"))}
_TOPO = "<" + PREFIXES["topo"]


def rejoin(reading: Reading, mode: Join, findings: Findings) -> bool:
    """Join the graph of a reading, and return whether there was anything to join."""
    railway = reading.railway
    within = None
    if mode == "within":
        within = dict[str, frozenset[str]]()
        for composite, own in railway.levels.composites.items():
            within |= {name: within.get(name, frozenset()) | {composite} for name in own.extent}
        within |= {p.whole: within[name] for name, p in railway.parts.items() if name in within}
    joining = (
        None if mode == "none" else join(railway.joining, railway.names.fork(), composites=within)
    )
    if not joining or not joining.parts:
        return False
    _Surgery(reading, joining).operate(findings)
    return True


def _is_topological(predicate: str, value: str) -> bool:
    return (value if predicate == TYPE else predicate).startswith(_TOPO)


class _Surgery:
    def __init__(self, reading: Reading, joining: Joining) -> None:
        self._reading, self._joining, self._graph = reading, joining, reading.graph
        self._names, self._subjects = reading.context.names, dict(reading.tracks.subjects)
        for part in joining.parts.values():
            self._subjects.setdefault(part.whole, self._names.term(part.whole))
        self._text: list[str] = []
        self._gone: set[str] = set()

    def operate(self, findings: Findings) -> None:
        self._entities(findings)
        for subject, location in self._reading.locations.items():
            self._location(subject, location)
        self._elements()
        renamed = self._ports()
        prefixes = "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in PREFIXES.items())
        for quad in ox.parse(prefixes + "".join(self._text), ox.RdfFormat.TURTLE):
            self._graph.add(*str(quad.triple).split(" ", 2))
        facts = {}
        for subject in self._graph.facts.keys() - self._gone:
            pairs = (pair for pair in self._graph.pairs(subject) if pair[1] not in self._gone)
            facts[subject] = [renamed.get(part, part) for pair in pairs for part in pair]
        self._graph.facts = {renamed.get(s, s): facts[s] for s in self._graph.facts if facts.get(s)}

    def _say(self, subject: str, statements: str) -> None:
        self._text.append(f"{subject} {statements} .\n")

    def _entities(self, findings: Findings) -> None:
        railway = self._reading.railway
        terms = {name: own for own, name in self._names.items()}
        after = reorient(
            railway.entities, railway.locations, railway.joining, self._joining, findings
        )
        for old, new in zip(railway.entities, after, strict=True):
            self._restate(terms[old.name or ""], old, new)

    def _restate(self, subject: str, old: Entity, new: Entity) -> None:
        for (key, before), (_, after) in (
            zip(old.facts, new.facts, strict=True) if old is not new else ()
        ):
            if isinstance(before, Entity) and isinstance(after, Entity):
                self._restate(self._reading.things.subjects[id(before)], before, after)
            elif before != after:
                own = self._graph.facts[subject]
                for index in range(0, len(own), 2):
                    if (
                        key_of(own[index]) == key
                        and own[index + 1][0] == '"'
                        and value_of(own[index + 1]) == before
                    ):
                        own[index + 1] = (
                            decimal_term(decimal(after))
                            if isinstance(after, float)
                            else string(str(after))
                        )

    def _location(self, subject: str, location: Location) -> None:
        graph, parts = self._graph, self._joining.parts
        on = graph.all(subject, "rx:onNetElement")
        if moved := [element for element in on if self._names[element] in parts]:
            graph.put(subject, "rx:onNetElement", *(own for own in on if own not in moved))
        for element in moved:
            self._say(
                subject, f"rx:onNetElement {self._subjects[parts[self._names[element]].whole]}"
            )
            if self._names[element] in self._reading.railway.originals:
                self._say(subject, f"railml:netElementRef {element}")
        items = self._reading.lists.items.get(subject)
        if not items or not any(piece.element in parts for piece in location.pieces):
            return
        if all(is_reversed(piece, parts) for piece in location.pieces):
            for _, nested in self._reading.things.entity(subject, "").facts:
                if isinstance(nested, Entity):
                    self._restate(self._reading.things.subjects[id(nested)], nested, turned(nested))
        pieces = relocate(location, self._joining).pieces
        bounds = [
            (p, *b) for p in pieces for b in ((p.begin, p.begin_offset), (p.end, p.end_offset))
        ]
        bounds = bounds[::2] if location.kind == "spot" else bounds
        kept = items[: len(bounds)]
        for item in items[len(bounds) :]:
            self._gone |= {item, *graph.all(item, "rlrs:hasPositionExpression")}
        later = set(items[1:])
        graph.keep(subject, lambda _, value: value not in later)
        for item, following, (piece, at, offset) in zip(
            kept, [*kept[1:], "list:emptyList"], bounds, strict=False
        ):
            expression = graph.one(item, "rlrs:hasPositionExpression") or ""
            graph.keep(item, lambda predicate, _: predicate not in NEXT)
            graph.keep(expression, lambda predicate, _: predicate not in _PLACE)
            self._say(item, f"list:hasNext {following}")
            place = (
                f"rlrs:linearElement {self._subjects[piece.element]} ; rlrs:icValue {decimal(at)}"
            )
            self._say(expression, place + qualifiers(piece.direction, offset)[0])

    def _elements(self) -> None:
        graph, railway, joining = self._graph, self._reading.railway, self._joining
        lines = joined_lines(joining.parts, railway.geometries)
        for name in dict.fromkeys(part.whole for part in joining.parts.values()):
            whole, length = self._subjects[name], joining.layout.elements[name].length or 0.0
            self._say(
                whole,
                "a topo:LinearElement ; rx:level rx:Micro ; rgeo:hasNominalMetricLength"
                f" {decimal(length)}",
            )
            nominal = next((line for line in lines[name] if line.frame.on_earth), None)
            for number, line in enumerate(lines[name], 1):
                geometry = derived(whole, f"geometry_{number}")
                self._say(whole, f"rgeo:has{'Nominal' * (line is nominal)}Geometry {geometry}")
                system = self._names.term(line.frame.system or "unknown_crs")[1:-1]
                self._say(geometry, f"a rgeo:Geometry ; geo:asWKT {wkt(line, system)}")
                if along := unevenly(line):
                    self._say(geometry, f"rx:along {along}")
                if line.frame.drawing:
                    self._say(geometry, f"rx:inDrawing {self._names.term(line.frame.drawing)}")
        places = {name: (part, 0.0, 1.0) for name, part in joining.parts.items()}
        for name, older in railway.parts.items():  # What was joined before gives way to its parts.
            if part := joining.parts.get(older.whole):
                whole = self._subjects[older.whole]
                shapes = graph.all(whole, "rgeo:hasGeometry") + graph.all(
                    whole, "rgeo:hasNominalGeometry"
                )
                self._gone |= {whole, *shapes}
                places[name] = part, older.starts_at, older.ends_at
        for name, (part, start, end) in places.items():
            subject = self._subjects[name]
            graph.keep(subject, lambda p, o: p not in _AS_ELEMENT and not _is_topological(p, o))
            self._say(subject, f"a rx:ElementPart ; rx:partOf {self._subjects[part.whole]}")
            if name not in railway.parts or railway.parts[name].is_known:
                self._say(
                    subject,
                    f"rx:startsAt {decimal(part.at(start))} ; rx:endsAt {decimal(part.at(end))}",
                )
            if name in joining.parts:
                self._say(
                    subject, f"railml:length {decimal(railway.layout.elements[name].length or 0.0)}"
                )

    def _ports(self) -> dict[str, str]:
        """Give the outer ports to the joined elements, and return their new terms."""
        graph, joining, ports = self._graph, self._joining, self._reading.tracks.ports
        terms = {joining.surviving(port): own for own, port in ports.items()}
        for subject, own in graph.facts.items():
            for index in range(0, len(own), 2) if not _ARCS.isdisjoint(own) else ():
                target = ports.get(own[index + 1]) if own[index] in _ARCS else None
                if target and (enter := joining.ports.get(target.far)):
                    own[index + 1] = terms[enter.far]
                elif target and target.element in joining.parts and subject not in ports:
                    self._gone.add(subject)  # The navigability of a joint.
        renamed, dissolved = {}, set()
        for subject, port in ports.items():
            graph.keep(subject, lambda predicate, _: predicate not in _INVERSES)
            if outer := joining.ports.get(port):
                whole = self._subjects[outer.element]
                renamed[subject] = derived(whole, f"port_{outer.number}")
                graph.put(subject, "topo:onElement", whole)
                self._say(whole, f"topo:port{outer.number} {subject}")
            elif part := joining.parts.get(port.element):
                dissolved.add(subject)
                self._keep_as_spot(subject, self._subjects[part.whole], part.at(port.number))
        for subject in [
            subject for subject, own in graph.facts.items() if not dissolved.isdisjoint(own)
        ]:
            graph.keep(subject, lambda _, value: value not in dissolved)
        return renamed

    def _keep_as_spot(self, port: str, whole: str, at: float) -> None:
        """A dissolved port may have a name, a mileage or a point."""
        self._graph.keep(port, lambda p, o: not _is_topological(p, o))
        if port in self._graph.facts:
            item, expression = derived(port, "joint"), derived(port, "joint_at")
            self._say(
                port, f"a loca:SpotLocation, railml:IntrinsicCoordinate ; rlrs:positionedBy {item}"
            )
            self._say(item, f"a rlrs:IntrinsicPosition ; rlrs:hasPositionExpression {expression}")
            self._say(item, "list:hasNext list:emptyList")
            self._say(
                expression, f"a rlrs:IntrinsicPositionExpression ; rlrs:linearElement {whole}"
            )
            self._say(expression, f"rlrs:icValue {decimal(at)}")
