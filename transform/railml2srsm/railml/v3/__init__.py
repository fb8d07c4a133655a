"""Reads what is special to railML 3: its elements, relations, locations and GML.

Most of a railML 3 file is read by the generic rule in `xml.entities`. While the file is read,
`locations` and `gml` take over the children that say where an object is, and add them to the draft
as they are stated. `topology` turns generic records into elements, relations, positioning systems
and devices; start there. `connectors` attaches the net connectors once the whole file is known.
"""
