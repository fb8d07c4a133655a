"""Traces a resource of the graph back to its place in the railML file."""

import re

from railml2srsm.names import id_of
from railml2srsm.topology.system import RailSystem


class Origins:
    """Gives the railML id and line that an IRI comes from. It holds no more than it needs."""

    def __init__(self, system: RailSystem, base: str) -> None:
        self._base, self._lines = base, system.network.names.lines
        self._sources = {part.whole: name for name, part in reversed(system.parts.items())}
        for before, after in system.joining.ports.items():
            self._sources[system.port_names[after]] = before.element

    def __call__(self, iri: str) -> tuple[str | None, int | None]:
        name = iri.removeprefix(self._base)
        while name:
            name = self._sources.get(name, name)
            if name in self._lines:
                return id_of(name), self._lines[name]
            name = re.sub(r"(^|[_#~])[^_#~]*$", "", name)  # A derived name begins with its owner's.
        return None, None
