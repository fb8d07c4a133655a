"""Builds small graphs as another producer would write them, and reads back what we make of them."""

import io

import pyoxigraph as ox

from railml2srsm.srsm.namespaces import PREFIXES
from tests.tracks import turtle

NET = "https://example.org/net#"


def element(iri, length=100):
    """Return an element with its ports. `iri` is a prefixed name or a blank node."""
    return (
        f"{iri} a topo:LinearElement ; topo:port0 {iri}_0 ; topo:port1 {iri}_1 ;"
        f" rgeo:hasNominalMetricLength {length}.0 .\n"
        f"{iri}_0 a topo:Port ; topo:onElement {iri} .\n"
        f"{iri}_1 a topo:Port ; topo:onElement {iri} .\n"
    )


def joint(a, b):
    """The end of a meets the begin of b, and trains pass both ways."""
    return (
        f"{a}_1 topo:connectedWith {b}_0 ; topo:navigableTo {b}_1 .\n"
        f"{b}_0 topo:connectedWith {a}_1 ; topo:navigableTo {a}_0 .\n"
    )


def trig(*parts, base=NET, **prefixes):
    """Return a file in which `:` stands for the base."""
    bound = {"": base} | PREFIXES | prefixes
    lines = "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in bound.items())
    return io.BytesIO((lines + "".join(parts)).encode())


def quads_in(file):
    """Return the quads of a file, with labels for blank nodes that do not depend on the file's."""
    dataset = ox.Dataset(ox.parse(file.getvalue(), ox.RdfFormat.TRIG))
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return set(map(str, dataset))


def written_quads(network):
    return quads_in(io.BytesIO(turtle(network, "trig")))
