"""Keeps what others say about our ports and positions with the places that it is about."""

from dataclasses import replace

from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Location, Piece
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.read.lists import NEXT
from railml2srsm.srsm.read.naming import Naming
from railml2srsm.srsm.read.triples import TYPE, Triples, term
from railml2srsm.topology.layout import Port
from railml2srsm.topology.railway import Railway
from railml2srsm.topology.relocation import relocate

TOPOLOGY = "<" + PREFIXES["topo"]
STRUCTURE = (
    *("<" + PREFIXES[prefix] for prefix in ("topo", "loca", "rlrs", "rgeo", "trfn", "list")),
    *("<" + PREFIXES[prefix] for prefix in ("rx", "geo", "qudt")),
    *map(term, ("prov:wasDerivedFrom", "owl:NamedIndividual")),
    *map(term, ("owl:ObjectProperty", "owl:DatatypeProperty")),
    NEXT[1],
)
"""The terms that make up the structure of a network, as opposed to what is said about it."""
SAME_AS = term("owl:sameAs")


def word_of(predicate: str, value: str) -> str:
    """Return the term that tells which vocabulary a statement is in."""
    return value if predicate == TYPE else predicate


def annotated_ports(dissolved: dict[str, Port], graph: Triples, stored: Railway) -> dict[str, Port]:
    """Return the dissolved ports that have a name, a mileage or the like, or are referred to."""
    noted = {}
    for subject, predicate, value in graph:
        if value in dissolved and not predicate.startswith((*STRUCTURE, SAME_AS)):
            noted[value] = dissolved[value]
        if (port := dissolved.get(subject)) is None:
            continue
        coordinates = stored.originals[port.element].coordinates
        is_handed_back = any(own.at == port.number for own in coordinates)
        understood = STRUCTURE if is_handed_back else (TOPOLOGY, term("owl:NamedIndividual"))
        if not word_of(predicate, value).startswith(understood):
            noted[subject] = port
    return dict(sorted(noted.items()))


def with_spots(railway: Railway, ports: dict[str, Port], names: Naming) -> Railway:
    """Return a railway with a spot in the place of each of some dissolved ports."""
    spots = {}
    for subject, port in ports.items():
        name, at = names[subject], float(port.number)
        spot = Location(name, "spot", (Piece(port.element, at, at),))
        spots[name] = relocate(spot, railway.joining)
    entities = [*railway.entities, *(Entity(name, "intrinsicCoordinate") for name in spots)]
    return replace(railway, entities=entities, landmarks=spots | railway.landmarks)
