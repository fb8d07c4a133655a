"""Runs the layers below in the right order, for the public API and for the command alike.

A railML file, a stored graph or several networks go in. `NetworkData` comes out: the railway, its
RDF and its findings, which is all that a public `Network` is made of. Start at `conversion.py`,
where `convert_source` calls each step from railML to the graph.
"""
