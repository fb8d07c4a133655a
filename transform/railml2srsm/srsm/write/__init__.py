"""Writes a `Railway` as sRSM, in Turtle. The other RDF formats are made from that text.

Start reading at `document.py`, which decides what is written. `contents.py` hands the
topology to `elements.py` and all other objects to `entities.py`; these use `positions.py` for
locations and `devices.py` for switches and crossings. All of them add their text to one
`TurtleWriter`, whose module defines the words name, term, statement and block.

`merged.py` writes a merged network, source by source, with the help of `source_writer.py`.
`origins.py` leads back from an IRI of the graph to its line in the railML file.
"""
