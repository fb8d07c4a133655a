"""Traces a resource of the graph back to its place in the railML file."""

import re

from railml2srsm.model.names import id_of
from railml2srsm.topology.railway import Railway


class Origins:
    """Gives the railML id and line that an IRI comes from. It holds no more than it needs."""

    def __init__(self, railway: Railway, base: str) -> None:
        self._base, self._lines = base, railway.names.lines
        self._sources = {
            part.joined_element: name for name, part in reversed(railway.parts.items())
        }
        for before, after in railway.joined_layout.ports.items():
            self._sources[railway.port_names[after]] = before.element

    def __call__(self, iri: str) -> tuple[str | None, int | None]:
        name = iri.removeprefix(self._base)
        while name:
            name = self._sources.get(name, name)
            if name in self._lines:
                return id_of(name), self._lines[name]
            name = re.sub(r"(^|[_#~])[^_#~]*$", "", name)  # A derived name begins with its owner's.
        return None, None
