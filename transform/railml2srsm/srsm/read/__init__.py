"""Reads any sRSM graph, ours or another producer's, into a `Description` of its network.

In goes a path, a file or an rdflib graph. Start reading at `reader.py`. Its `read_stated` runs
the first two steps, and its `read_model` the others:

1. `stored_graph`, `syntax`, `indexing`: tell the format, parse, and index the triples by subject.
2. `vocabulary_2024`: translate the older vocabulary.
3. `inference`: add the triples that follow from the others.
4. `topology`, `entities`, `locations`, `mileage`, `geometries` and the rest: read the model.

A *term* is an IRI, blank node or literal as a string (see `triples`). A *name* is what the model
calls a resource (see `names`). A fault in the graph is a finding, and the rest is still read.
"""
