"""Makes small graphs and shapes from Turtle without prefixes."""

import io

PREFIXES = """@prefix : <https://example.org/test#> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix topo: <https://cdm.ovh/rsm/topology/topo#> . @prefix railml: <urn:railml2srsm:railml#> .
@prefix rlrs: <https://cdm.ovh/rsm/linearReferencing/rlrs#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""


def ttl(text):
    """Return a Turtle file with the usual prefixes."""
    return io.BytesIO((PREFIXES + text).encode())
