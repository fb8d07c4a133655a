"""The prefixes of the vocabularies that a graph uses. `docs/mapping.md` gives their versions."""

PREFIXES = {
    "topo": "https://cdm.ovh/rsm/topology/topo#",
    "loca": "https://cdm.ovh/rsm/localisation/loca#",
    "rlrs": "https://cdm.ovh/rsm/linearReferencing/rlrs#",
    "rgeo": "https://cdm.ovh/rsm/geosparql_adapter/rgeo#",
    "trfn": "https://cdm.ovh/rsm/track/trfn#",
    "netw": "https://cdm.ovh/rsm/network/netw#",
    "side": "https://cdm.ovh/rsm/schemes/side#",
    "list": "https://cdm.ovh/rsm/list2/list2#",
    "rx": "urn:railml2srsm:core#",
    "railml": "urn:railml2srsm:railml#",
    "geo": "http://www.opengis.net/ont/geosparql#",
    "qudt": "http://qudt.org/schema/qudt/",
    "unit": "http://qudt.org/vocab/unit/",
    "prov": "http://www.w3.org/ns/prov#",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}


def expand(name: str) -> str:
    """Return the IRI of a prefixed name."""
    prefix, _, local_name = name.partition(":")
    return PREFIXES[prefix] + local_name


def shorten(iri: str) -> str:
    """Return an IRI as a prefixed name, or else as it is."""
    for prefix, namespace in PREFIXES.items():
        if iri.startswith(namespace):
            return f"{prefix}:{iri[len(namespace) :]}"
    return iri
