"""Streams the XML, and reads what all versions of railML share.

Chunks of bytes go in. Entities and raw geometries come out, and are added to the draft. Start with
`entities`, which has the generic rule that turns any XML element into an entity with facts. It gets
its elements from `stream`, their names from `tags`, and the types of their values from
`attributes`. These four run for every element of a file, so they are written for speed.

Throughout the reader, a `node` is an XML element and an *element* is a net element. The `kind` of
a node is its name without a namespace, or an IRI if it belongs to an extension.
"""
