"""Converts between the model of a railway and sRSM graphs, and holds the sRSM vocabulary.

- `write/` turns a `Railway` into Turtle, and `formats` turns that into any other RDF format.
- `read/` turns any stored graph into a `Description`. Start at `read/reader.py`.
- `graph_conversion` is `convert` for a stored graph. It joins it with the help of `revision`.
- `namespaces` and `terms` list the vocabulary. `turtle` and `wkt` spell single values.
- `ids` says which IRIs are ids under a base, and `base_change` moves those to another.
- `property_kinds` says how a property is declared, and `declarations` does so in stored graphs.
"""
