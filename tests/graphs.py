"""Reads a written graph as a user would, by short names. It knows nothing of the model."""

from collections import defaultdict

import pyoxigraph as ox

from tests.tracks import convert, railml, turtle


class Graph:
    def __init__(self, result):
        self.result = result
        parser = ox.parse(turtle(result), ox.RdfFormat.TURTLE)
        quads = list(parser)
        prefixes = [(iri, f"{p}:" if p else "") for p, iri in parser.prefixes.items()]

        def short(term):
            if isinstance(term, ox.Literal):
                if term.datatype.value.endswith("#decimal"):
                    return float(term.value)
                if term.datatype.value.endswith("#boolean"):
                    return term.value == "true"
                return (term.value, term.language) if term.language else term.value
            iri = term.value
            return next((p + iri[len(ns) :] for ns, p in prefixes if iri.startswith(ns)), iri)

        self.facts = defaultdict(lambda: defaultdict(set))
        for quad in quads:
            self.facts[short(quad.subject)][short(quad.predicate)].add(short(quad.object))
        self.subjects = set(self.facts)

    def all(self, subject, *path):
        found = {subject}
        for predicate in path:
            found = {value for node in found for value in self.facts[node][predicate]}
        return found

    def one(self, subject, *path):
        found = self.all(subject, *path)
        assert len(found) < 2, found
        return next(iter(found), None)

    def types(self, subject):
        return self.all(subject, "rdf:type")

    def of_type(self, name):
        return {subject for subject in self.subjects if name in self.types(subject)}

    def pairs(self, predicate):
        return {(s, value) for s in self.subjects for value in self.facts[s][predicate]}

    def lengths(self, level="rx:Micro"):
        elements = (s for s, own in self.pairs("rx:level") if own == level)
        return {name: self.one(name, "rgeo:hasNominalMetricLength") for name in elements}

    def lists(self, location, kind):
        """Return the position expressions of each of a location's lists of that kind."""
        lists = []
        for item in sorted(self.all(location, "rlrs:positionedBy")):
            if kind in self.types(item):
                lists.append([])
                while item != "list:emptyList":
                    lists[-1].append(self.one(item, "rlrs:hasPositionExpression"))
                    item = self.one(item, "list:hasNext")
        return lists

    def expressions(self, location):
        return [e for found in self.lists(location, "rlrs:IntrinsicPosition") for e in found]

    def places(self, location):
        """Return (element, metres) per position; the coordinate where there is no length."""
        places = []
        for expression in self.expressions(location):
            element = self.one(expression, "rlrs:linearElement")
            length = self.one(element, "rgeo:hasNominalMetricLength") or 1
            places.append((element, round(self.one(expression, "rlrs:icValue") * length, 4)))
        return places

    def pieces(self, location):
        places = self.places(location)
        pairs = list(zip(places[::2], places[1::2], strict=True))
        assert all(begin[0] == end[0] for begin, end in pairs)
        return [(*begin, end[1]) for begin, end in pairs]

    def stated(self, location, predicate):
        return [self.one(expression, predicate) for expression in self.expressions(location)]

    def mileage(self, location):
        path = ("rlrs:distanceExpression", "qudt:numericValue")
        lists = self.lists(location, "rlrs:FullLinearPosition")
        return [[self.one(expression, *path) for expression in found] for found in lists]

    def wkt(self, subject, predicate="rgeo:hasNominalGeometry"):
        return self.one(subject, predicate, "geo:asWKT")

    @property
    def codes(self):
        return [finding.code for finding in self.result.findings]


def graph(*arguments, options=None, **keywords):
    """Build a file as `railml` does, convert it, and read the graph."""
    return Graph(convert(railml(*arguments, **keywords), **options or {}))
