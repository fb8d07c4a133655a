"""Reads a written graph as a user would, by short names. It knows nothing of the model.

    written = graph("a:100 b:200", "a.1=b.0", signal("s", "b", pos=40))
    assert written.places("s_loc") == [("a_to_b", 140)]

An IRI is shortened by the graph's prefixes, as in `topo:Port`; one under the base is the bare id.
Decimals and booleans become Python values, and a text with a language is `(text, language)`.
"""

from collections import defaultdict

import pyoxigraph as ox

from tests.tracks import convert, railml, turtle


def _literal_value(literal):
    if literal.datatype.value.endswith("#decimal"):
        return float(literal.value)
    if literal.datatype.value.endswith("#boolean"):
        return literal.value == "true"
    return (literal.value, literal.language) if literal.language else literal.value


def _shorten(term, prefixes):
    if isinstance(term, ox.Literal):
        return _literal_value(term)
    for prefix, namespace in prefixes.items():
        if term.value.startswith(namespace):
            local_name = term.value.removeprefix(namespace)
            return f"{prefix}:{local_name}" if prefix else local_name
    return term.value


class Graph:
    """The triples that a converted network writes as Turtle."""

    def __init__(self, result):
        self.result = result
        """The network that was written."""
        parser = ox.parse(turtle(result), ox.RdfFormat.TURTLE)
        quads = list(parser)
        prefixes = parser.prefixes  # The parser knows them only once it has read the file.

        self.facts = defaultdict(lambda: defaultdict(set))
        """The set of values, by subject and then by predicate."""
        for quad in quads:
            subject = _shorten(quad.subject, prefixes)
            predicate = _shorten(quad.predicate, prefixes)
            self.facts[subject][predicate].add(_shorten(quad.object, prefixes))
        self.subjects = set(self.facts)

    def all(self, subject, *path):
        """Return the set of values that are reached from a subject over a path of predicates."""
        values = {subject}
        for predicate in path:
            values = {value for node in values for value in self.facts[node][predicate]}
        return values

    def one(self, subject, *path):
        """Return the one value at the end of a path, or None. Fail if there are several."""
        values = self.all(subject, *path)
        assert len(values) < 2, values
        return next(iter(values), None)

    def types(self, subject):
        """Return the classes of a subject."""
        return self.all(subject, "rdf:type")

    def of_type(self, name):
        """Return the subjects of a class."""
        return {subject for subject in self.subjects if name in self.types(subject)}

    def pairs(self, predicate):
        """Return every (subject, value) of a predicate."""
        return {
            (subject, value)
            for subject in self.subjects
            for value in self.facts[subject][predicate]
        }

    def lengths(self, level="rx:Micro"):
        """Return the length of each element of a level, or None where it has none."""
        return {
            element: self.one(element, "rgeo:hasNominalMetricLength")
            for element, element_level in self.pairs("rx:level")
            if element_level == level
        }

    def lists(self, location, kind):
        """Return the position expressions of each of a location's lists of that kind."""
        heads = sorted(self.all(location, "rlrs:positionedBy"))
        return [self._expressions_from(head) for head in heads if kind in self.types(head)]

    def _expressions_from(self, item):
        expressions = []
        while item != "list:emptyList":
            expressions.append(self.one(item, "rlrs:hasPositionExpression"))
            item = self.one(item, "list:hasNext")
        return expressions

    def expressions(self, location):
        """Return a location's intrinsic position expressions: one for a spot, two per piece."""
        lists = self.lists(location, "rlrs:IntrinsicPosition")
        return [expression for expressions in lists for expression in expressions]

    def places(self, location):
        """Return (element, metres) per position; the coordinate where there is no length."""
        places = []
        for expression in self.expressions(location):
            element = self.one(expression, "rlrs:linearElement")
            length = self.one(element, "rgeo:hasNominalMetricLength") or 1
            places.append((element, round(self.one(expression, "rlrs:icValue") * length, 4)))
        return places

    def pieces(self, location):
        """Return (element, begin, end) for each piece of a location, in the units of `places`."""
        places = self.places(location)
        pieces = []
        for (element, begin), (end_element, end) in zip(places[::2], places[1::2], strict=True):
            assert element == end_element
            pieces.append((element, begin, end))
        return pieces

    def stated(self, location, predicate):
        """Return the value of a predicate, or None, at each intrinsic position of a location."""
        return [self.one(expression, predicate) for expression in self.expressions(location)]

    def mileage(self, location):
        """Return the measures of each of a location's mileage lists."""
        path = ("rlrs:distanceExpression", "qudt:numericValue")
        return [
            [self.one(expression, *path) for expression in expressions]
            for expressions in self.lists(location, "rlrs:FullLinearPosition")
        ]

    def wkt(self, subject, predicate="rgeo:hasNominalGeometry"):
        """Return the WKT of a subject's geometry."""
        return self.one(subject, predicate, "geo:asWKT")

    @property
    def codes(self):
        """The codes of the findings of the conversion."""
        return [finding.code for finding in self.result.findings]


def graph(*arguments, options=None, **keywords):
    """Build a file as `railml` does, convert it with `options`, and read the graph."""
    document = railml(*arguments, **keywords)
    return Graph(convert(document, **(options or {})))
