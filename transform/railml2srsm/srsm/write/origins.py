"""Traces a resource of the graph back to its place in the railML file."""

import re

from railml2srsm.model.names import id_of
from railml2srsm.srsm.ids import id_below
from railml2srsm.topology.railway import Railway

_LAST_SUFFIX = re.compile(r"(^|[_#~])[^_#~]*$")
"""The last suffix of a name with its separator, or all of a name that has no separator."""


class OriginFinder:
    """Finds the railML id and line that an IRI comes from.

    It keeps only two tables of names, so it does not hold the railway in memory.
    """

    def __init__(self, railway: Railway, base: str) -> None:
        self._base = base
        self._line_numbers = railway.names.lines
        # Going through the parts backwards leaves each joined element with its first.
        self._original_elements = {
            part.joined_element: name for name, part in reversed(railway.parts.items())
        }
        """The element of the file to point at, for each joined element and each of its ports."""
        for original_port, joined_port in railway.joined_layout.new_ports.items():
            self._original_elements[railway.port_names[joined_port]] = original_port.element

    def __call__(self, iri: str) -> tuple[str | None, int | None]:
        """Return the id and line of a resource, or of its nearest owner that is in the file."""
        name = id_below(iri, self._base) or iri
        while name:
            name = self._original_elements.get(name, name)
            if name in self._line_numbers:
                return id_of(name), self._line_numbers[name]
            name = _LAST_SUFFIX.sub("", name)  # A derived name begins with its owner's.
        return None, None
