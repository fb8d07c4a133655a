"""Says which kind of OWL property each property that we write is.

An ontology editor takes an undeclared property for an annotation, which no reasoner sees. So a
graph declares its properties. The first rule that applies gives the kind:

1. A property of sRSM, or of a standard that it builds on, has the kind that its ontology gives it.
2. A property of Dublin Core or of a railML extension is an annotation property. We do not know an
   extension's schema, so what is a text in one file may be an object in the next.
3. A property of ours that takes both objects and values is an annotation property.
4. Any other property of ours is an object property or a datatype property, as it is used.
"""

from collections import defaultdict
from collections.abc import Iterable

from railml2srsm.srsm.namespaces import PREFIXES, expand

OBJECT_PROPERTY = "owl:ObjectProperty"
DATATYPE_PROPERTY = "owl:DatatypeProperty"
ANNOTATION_PROPERTY = "owl:AnnotationProperty"
PROPERTY_KINDS = (OBJECT_PROPERTY, DATATYPE_PROPERTY, ANNOTATION_PROPERTY)

PropertyUse = tuple[str, str]
"""The IRI of a property, and the kind that one of its triples speaks for."""

_STANDARD_OBJECT_PROPERTIES = """
    topo:port topo:port0 topo:port1 topo:onElement topo:connectedWith topo:navigableTo
    topo:nonNavigableTo topo:fromPort topo:toPort loca:relatedLocation
    rlrs:positionedBy rlrs:hasPositionExpression rlrs:linearElement rlrs:hasLRM
    rlrs:distanceExpression rlrs:applicationDirection rlrs:lateralSide rlrs:verticalSide
    rlrs:linearReferencingMethodType rlrs:unitOfMeasure rlrs:restartValue
    rgeo:hasGeometry rgeo:hasNominalGeometry
    trfn:crossingType trfn:handlesPorts trfn:handlesNavigability
    trfn:leftLock trfn:rightLock trfn:throughLock trfn:deviatedLock
    list:hasNext prov:wasDerivedFrom
"""
_STANDARD_DATATYPE_PROPERTIES = """
    rlrs:icValue rlrs:lateralOffset rlrs:verticalOffset rgeo:hasNominalMetricLength
    geo:asWKT qudt:numericValue
"""
STANDARD_PROPERTIES = {
    **dict.fromkeys(_STANDARD_OBJECT_PROPERTIES.split(), OBJECT_PROPERTY),
    **dict.fromkeys(_STANDARD_DATATYPE_PROPERTIES.split(), DATATYPE_PROPERTY),
}
"""Those of rule 1. Every graph declares them all, since finding the used ones would take long."""
_STANDARD_IRIS = frozenset(map(expand, STANDARD_PROPERTIES))

OWN_PROPERTIES = {
    "rx:level": OBJECT_PROPERTY,
    "rx:hasPart": OBJECT_PROPERTY,
    "rx:coincidesWith": OBJECT_PROPERTY,
    "rx:partOf": OBJECT_PROPERTY,
    "rx:onNetElement": OBJECT_PROPERTY,
    "rx:bound": OBJECT_PROPERTY,
    "rx:referencingMethod": OBJECT_PROPERTY,
    "rx:inDrawing": OBJECT_PROPERTY,
    "rx:holdsOn": OBJECT_PROPERTY,
    "rx:mileageRun": OBJECT_PROPERTY,
    "rx:inSystem": OBJECT_PROPERTY,
    "rx:startsAt": DATATYPE_PROPERTY,
    "rx:endsAt": DATATYPE_PROPERTY,
    "rx:partNumber": DATATYPE_PROPERTY,
    "rx:startMeasure": DATATYPE_PROPERTY,
    "rx:endMeasure": DATATYPE_PROPERTY,
    "rx:along": DATATYPE_PROPERTY,
    "rx:railmlVersion": DATATYPE_PROPERTY,
    "rx:sourceSha256": DATATYPE_PROPERTY,
    "rx:converterVersion": DATATYPE_PROPERTY,
    "rx:courseOption": DATATYPE_PROPERTY,
    "rx:joinOption": DATATYPE_PROPERTY,
    "rx:levelOption": DATATYPE_PROPERTY,
    "rx:sameAsOption": DATATYPE_PROPERTY,
    "rx:topologyOnlyOption": DATATYPE_PROPERTY,
    "railml:lateralSide": DATATYPE_PROPERTY,
    "railml:lateralDistance": DATATYPE_PROPERTY,
    "railml:verticalSide": DATATYPE_PROPERTY,
    "railml:verticalDistance": DATATYPE_PROPERTY,
    "railml:netElementRef": OBJECT_PROPERTY,
    "rx:unresolvedReference": OBJECT_PROPERTY,
    "rx:totalOf": OBJECT_PROPERTY,
    "rx:objectWithId": OBJECT_PROPERTY,
    "rx:attribute": DATATYPE_PROPERTY,
    "rx:missingId": DATATYPE_PROPERTY,
    "rx:totalLength": DATATYPE_PROPERTY,
    "rx:lengthStated": DATATYPE_PROPERTY,
    "rx:isReversed": DATATYPE_PROPERTY,
    "rx:undirected": DATATYPE_PROPERTY,
    "rx:isNode": DATATYPE_PROPERTY,
    "rx:isLoop": DATATYPE_PROPERTY,
}
"""The kind of each property of ours that the writer uses other than for an entity's fact."""

_MIXED_NAMES = (
    "crossSection",
    "epsgCode",
    "externalRef",
    "from",
    "length",
    "protection",
    "to",
    "width",
)
_MIXED_PROPERTIES = frozenset(PREFIXES["railml"] + name for name in _MIXED_NAMES)
"""railML has each of these names both for a value, and for a child element or a reference."""
_REF = expand("railml:ref")
"""It is a reference, except on an `external`. Released graphs have it as an object property."""

OUR_NAMESPACES = (PREFIXES["rx"], PREFIXES["railml"])
DUBLIN_CORE = (PREFIXES["dc"], PREFIXES["dcterms"])
_BUILT_IN_NAMESPACES = (PREFIXES["rdf"], PREFIXES["rdfs"], PREFIXES["owl"])
"""OWL itself says what their properties are."""


def kinds_of(uses: Iterable[PropertyUse]) -> dict[str, str]:
    """Return the kind of each used property by rules 2 to 4, in the order of their IRIs."""
    used_as: dict[str, set[str]] = defaultdict(set)
    for iri, kind in uses:
        if not iri.startswith(_BUILT_IN_NAMESPACES) and iri not in _STANDARD_IRIS:
            used_as[iri].add(kind)
    return {iri: _kind_of(iri, used_as[iri]) for iri in sorted(used_as)}


def _kind_of(iri: str, used_as: set[str]) -> str:
    if iri == _REF:
        used_as = used_as | {OBJECT_PROPERTY}
    takes_both = len(used_as) > 1 or iri in _MIXED_PROPERTIES
    if takes_both or not iri.startswith(OUR_NAMESPACES):
        return ANNOTATION_PROPERTY
    [kind] = used_as
    return kind
