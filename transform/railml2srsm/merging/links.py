"""The user's own list of ends that meet."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from railml2srsm.errors import UsageError, unreadable
from railml2srsm.merging.open_ends import OpenEnd, ports_at, qualified_name
from railml2srsm.merging.seams import SeamFinder
from railml2srsm.model.names import escape
from railml2srsm.query.places import Places
from railml2srsm.topology.layout import Port

_LIKE_AN_ID = re.compile(r"\w:\w|\d\d|[03-9]")


class UserLinks:
    """Finds the ends that the links name: by an object there, by a port or by an element."""

    def __init__(
        self, places: Mapping[str, Places], ends: Mapping[str, Mapping[Port, OpenEnd]]
    ) -> None:
        self._places, self._ends = places, ends
        self._ports = {
            source: {name: port for port, name in own.railway.port_names.items()}
            for source, own in places.items()
        }

    def apply(
        self,
        rows: Iterable[tuple[int, Sequence[str]]],
        label: str,
        pairing: SeamFinder,
        *,
        has_headings: bool,
    ) -> None:
        """Make a seam for each row. A title and a header may come first."""
        rows = list(rows)
        start = 0
        if has_headings:
            start += len(rows) > 1 and len(rows[0][1]) == 1 and self._is_heading(rows[0][1])
            start += self._is_heading(rows[start][1])
        for line, cells in rows[start:]:
            try:
                if len(cells) != 2:
                    raise UsageError(f"a link is two ends, not {len(cells)}")
                a, b = map(self._end, cells)
                if a is b:
                    raise UsageError(f"{a} cannot be linked with itself")
                for end, other in ((a, b), (b, a)):
                    if (partner := pairing.partners.get(end, other)) is not other:
                        raise UsageError(f"{end} is not open: it meets {partner} already")
            except UsageError as error:
                raise unreadable(label, str(error), line) from error
            if a not in pairing.partners:
                pairing.join(a, b, "the links say so")

    def _is_heading(self, cells: Sequence[str]) -> bool:
        """A row of misspelt ends must not pass for one, so it may have nothing like an id."""
        return not any(_LIKE_AN_ID.search(cell) or self._named(cell) for cell in cells)

    def _named(self, text: str) -> list[tuple[str, str]]:
        stem, colon, rest = text.partition(":")
        is_own = colon and escape(stem) in self._places
        found = []
        for source in [escape(stem)] if is_own else self._places:
            wanted = rest if is_own else text
            with suppress(UsageError):
                is_port = wanted in self._ports[source]
                found.append(
                    (source, wanted if is_port else self._places[source].catalogue.name(wanted))
                )
        return found

    def _end(self, text: str) -> OpenEnd:
        found = self._named(text)
        if len(found) != 1:
            names = ", ".join(qualified_name(*own) for own in found[:10])
            raise UsageError(
                f"{text!r} is ambiguous; use one of {names}"
                if found
                else f"no source has an end {text!r}"
            )
        source, name = found[0]
        port = self._ports[source].get(name)
        ports = [port] if port else sorted(ports_at(name, self._places[source]))
        ends = [self._ends[source][own] for own in ports if own in self._ends[source]]
        if not ends:
            raise UsageError(f"{text!r} is not an open end")
        if ends[1:]:
            raise UsageError(
                f"{text!r} is at several open ends; use one of {', '.join(e.name for e in ends)}"
            )
        return ends[0]
