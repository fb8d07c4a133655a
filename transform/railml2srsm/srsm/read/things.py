"""Reads entities, with their facts and their geometry."""

import re
from collections.abc import Container
from functools import lru_cache

from msgspec.structs import replace

from railml2srsm.geo.crs import WGS84, crs_named
from railml2srsm.io import limits, values
from railml2srsm.model.entities import COMMENT, LABEL, Entity, Fact, Link, Moment, Text, Value
from railml2srsm.model.geometry import Frame, Geometries, Geometry, swapped
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.read.context import Context
from railml2srsm.srsm.read.triples import literal_of, number_of, term
from railml2srsm.srsm.terms import PREDICATES
from railml2srsm.srsm.wkt import parse_wkt
from railml2srsm.topology.lines import shares_of

_RAILML = "<" + PREFIXES["railml"]
_SPOKEN_FOR = re.compile(
    r"<(\w+://([\w.]*\.)?(cdm\.ovh|w3\.org|w3id\.org|opengis\.net|qudt\.org)/|urn:railml2srsm:core)"
)
_KEYS = {term(name): key for key, name in PREDICATES.items()}
_RELATED, _HOLDS_ON = term("loca:relatedLocation"), term("rx:holdsOn")
_PLACED_BY = {
    _RELATED,
    *map(term, ("trfn:turnoutOrigin", "trfn:crossingCenter", "trfn:trackEntityLocation")),
}
_KINDS = {
    term("trfn:Turnout"): "switchIS",
    term("trfn:Crossing"): "crossing",
    term("trfn:SlipCrossing"): "crossing",
    term("trfn:VehicleStop"): "bufferStop",
    term("rlrs:LinearElementForLinearReferencing"): "linearPositioningSystem",
}
_DEEPEST = limits.NESTING


@lru_cache(maxsize=4096)
def key_of(predicate: str) -> str | None:
    """Return the key of the fact that a property stands for, unless it is one of sRSM's."""
    if predicate.startswith(_RAILML):
        return predicate[len(_RAILML) : -1]
    return _KEYS.get(predicate) or (None if _SPOKEN_FOR.match(predicate) else predicate[1:-1])


@lru_cache(maxsize=16384)
def value_of(literal: str) -> Value:
    """Return what a literal is in the model."""
    if (number := number_of(literal)) is not None:
        return number
    text, language, datatype = literal_of(literal)
    datatype = datatype.removeprefix(PREFIXES["xsd"])
    if datatype == "boolean":
        return text in ("true", "1")
    if datatype in ("date", "dateTime", "time", "duration"):
        return Moment(text, datatype)
    return Text(text, language) if language else text


@lru_cache(maxsize=4096)
def _kind_of(name: str) -> str | None:
    if name[0] != "<" or not (key := key_of(name)):
        return None
    start = max(key.rfind("#"), key.rfind("/")) + 1
    return key[:start] + key[start : start + 1].lower() + key[start + 1 :]


class Things:
    """The entities of one graph."""

    def __init__(self, context: Context) -> None:
        self._context, self._graph, self._names = context, context.graph, context.names
        self._kinds: dict[str, str] = {}
        for name, subjects in context.instances.items():
            if kind := _kind_of(name):
                for subject in subjects:
                    if name.startswith(_RAILML) or subject not in self._kinds:
                        self._kinds[subject] = kind
        for name, kind in _KINDS.items():
            for subject in context.instances.get(name, ()):
                self._kinds.setdefault(subject, kind)
        self._nested: set[str] = set()
        self.located: list[str] = []
        """The terms of the locations that entities have."""
        self.subjects: dict[int, str] = {}
        """The term of each nested entity, by its identity."""

    def entities(self, others: set[str]) -> list[Entity]:
        """Return all that is an object of its own. `others` are elements, ports and the like."""
        for subject, own in self._graph.facts.items():
            if _RELATED in own and _RELATED in own[::2]:
                self._kinds.setdefault(subject, "object")
        others = others.union(self._context.of_type("rgeo:Geometry"))
        found = {
            subject: self.entity(subject, kind)
            for subject, kind in sorted(self._kinds.items(), key=lambda item: len(item[0]))
            if subject not in others and subject not in self._nested
        }
        entities = (entity for subject, entity in found.items() if subject not in self._nested)
        return sorted(entities, key=lambda entity: (entity.kind, entity.name))

    def entity(self, subject: str, kind: str, depth: int = 0) -> Entity:
        """Read an entity, and what is nested in it."""
        names = self._names
        facts: list[Fact] = []
        locations: list[str] = []
        holds_on = None
        for predicate, value in self._graph.pairs(subject):
            if key := key_of(predicate):
                if value[0] == '"':
                    own = value_of(value)
                    is_bare = type(own) is str and key in (LABEL, COMMENT)
                    facts.append((key, Text(str(own)) if is_bare else own))
                elif depth < _DEEPEST and self._is_nested(value, subject, key):
                    self._nested.add(value)
                    facts.append((key, nested := self.entity(value, key, depth + 1)))
                    self.subjects[id(nested)] = value
                else:
                    facts.append((key, Link(names[value])))
            elif predicate in _PLACED_BY and value[0] != '"' and names[value] not in locations:
                locations.append(names[value])
                self.located.append(value)
            elif predicate == _HOLDS_ON and value[0] != '"':
                holds_on = names[value]
                self.located.append(value)
        return Entity(
            None if depth else names[subject], kind, tuple(facts), tuple(locations), holds_on
        )

    def _is_nested(self, value: str, owner: str, key: str) -> bool:
        """What had no id is named after its owner and its key, with a number."""
        if value[0] == "_":
            return value != owner and value not in self._nested and self._kinds.get(value) == key
        if len(value) <= len(owner) or not value.startswith(owner[:-1]) or value in self._nested:
            return False
        local = key.rpartition("#")[2].rpartition("/")[2]
        if not _numbered(local).fullmatch(value, len(owner)):
            return False
        # An id may look like such a name. But its location would be named after it.
        location = self._graph.one(value, "loca:relatedLocation")
        return not location or (
            not location.startswith(value[:-1]) and f"_{local}_location" in location
        )

    def geometries(self, elements: Container[str]) -> Geometries:
        """Return the geometries by their owner. An element's line runs from its 0 to its 1."""
        graph, names = self._graph, self._names
        used = graph.using(
            ("rgeo:hasNominalGeometry", "rgeo:hasGeometry", "geo:hasGeometry", "geo:asWKT")
        )
        shapes = {
            s: self._shape(s, text) for s, text in reversed(used.pop("geo:asWKT")) if text[0] == '"'
        }
        found: Geometries = {}
        for owner, subject in dict.fromkeys(pair for pairs in used.values() for pair in pairs):
            if not (shape := shapes.get(subject)):
                continue
            if shape.shape == "LINESTRING" and names[owner] in elements:
                words = literal_of(graph.one(subject, "rx:along") or '""')[0].split()
                along = tuple(values.number(word) or 0.0 for word in words)
                fits = (
                    len(along) == len(shape.points)
                    and list(along) == sorted(along)
                    and (along[0], along[-1]) == (0, 1)
                )
                shape = replace(shape, along=along if fits else shares_of(shape))
            found.setdefault(names[owner], []).append(shape)
        return found

    def _shape(self, subject: str, literal: str) -> Geometry | None:
        text, _, datatype = literal_of(literal)
        try:
            tag, shape = parse_wkt(text)
        except ValueError:
            rule = "wkt-syntax" if datatype == term("geo:wktLiteral")[1:-1] else None
            self._context.fault(
                subject, "A geo:wktLiteral must be WKT, and this text is not.", rule
            )
            return None
        if shape is None:
            return None
        drawing = self._graph.one(subject, "rx:inDrawing")
        system = self._names[f"<{tag}>"] if tag else ""
        if drawing or tag.endswith("#Canvas"):
            return replace(
                shape, frame=Frame("schematic", system, self._names[drawing or f"<{tag}>"])
            )
        crs = WGS84._replace(northing_first=False) if not tag else None
        crs = crs or (crs_named(tag) if re.search("opengis.net|^urn:ogc:", tag) else None)
        rings = [
            crs.kept(swapped(r) if crs.northing_first else r) if crs else None
            for r in (shape.points, *shape.holes)
        ]
        if not crs or not all(rings):
            return replace(shape, frame=Frame("local", system))
        points, *holes = (ring for ring in rings if ring)
        return Geometry(crs.frame, shape.shape, points, holes=tuple(holes))


@lru_cache(maxsize=4096)
def _numbered(local: str) -> re.Pattern[str]:
    return re.compile(rf"{re.escape(local)}_\d+(~\d+)?>")
