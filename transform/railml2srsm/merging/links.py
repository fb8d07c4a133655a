"""Makes the seams that the user lists, as `--links` or `links=`.

A *link* is a row of two cells. Each cell names an open end by its port, by its element, or by an
object that lies there, such as its border. The stem of a source may come first, as in `west:b1`.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from railml2srsm.errors import UsageError, unreadable
from railml2srsm.merging.open_ends import OpenEnd, ports_at
from railml2srsm.merging.seams import BY_LINK, SeamFinder
from railml2srsm.model.names import escape
from railml2srsm.query.places import Places
from railml2srsm.topology.layout import Port

_LOOKS_LIKE_AN_ID = re.compile(r"\w:\w|\d\d|[03-9]")
"""This finds a stem with its colon, or any number but the 1 and 2 of a heading such as `End 1`."""
_MOST_LISTED_NAMES = 10
"""The message about an ambiguous cell suggests no more names than this."""

NumberedRow = tuple[int, Sequence[str]]
"""The line number of a row, and its cells."""


class LinkRows(NamedTuple):
    """The user's list of ends that meet."""

    rows: Sequence[NumberedRow]
    label: str
    """What messages call the list."""
    is_file: bool
    """In a file, a title and a row of column headings may come first."""


class UserLinks:
    """Looks up the open ends that links name, and joins them."""

    def __init__(
        self, places: Places, ends: Mapping[Port, OpenEnd], merged_stems: Collection[str]
    ) -> None:
        """`merged_stems` are the names given to sources that are merged networks themselves."""
        self._places = places
        self._ends = ends
        self._merged_stems = merged_stems
        self._ports_by_name = {name: port for port, name in places.railway.port_names.items()}
        self._port_names_by_id: dict[str, list[str]] = defaultdict(list)
        for name in sorted(self._ports_by_name):
            if places.railway.source_of(name):
                self._port_names_by_id[name.partition(":")[2]].append(name)

    def apply(self, links: LinkRows, seam_finder: SeamFinder) -> None:
        """Make a seam for each row, or raise an `InputError` with the row's line."""
        link_rows = list(links.rows)
        if links.is_file:
            link_rows = self._without_headings(link_rows)
        for line, cells in link_rows:
            try:
                a, b = self._linked_ends(cells)
                _require_no_other_partner(a, b, seam_finder)
                _require_no_other_partner(b, a, seam_finder)
            except UsageError as error:
                raise unreadable(links.label, str(error), line) from error
            if a not in seam_finder.partners:  # A link may repeat a seam that is known.
                seam_finder.add_seam(a, b, BY_LINK)

    def _without_headings(self, rows: list[NumberedRow]) -> list[NumberedRow]:
        """Drop a title, which is a single cell with rows below it, and then the headings."""
        _, cells = rows[0]
        if len(rows) > 1 and len(cells) == 1 and self._is_heading(cells):
            rows = rows[1:]
            _, cells = rows[0]
        return rows[1:] if self._is_heading(cells) else rows

    def _is_heading(self, cells: Sequence[str]) -> bool:
        """Return whether no cell names anything, or even looks like an id.

        The second test keeps a row of misspelt ends from being skipped as a heading.
        """
        return not any(_LOOKS_LIKE_AN_ID.search(cell) or self._look_up(cell) for cell in cells)

    def _linked_ends(self, cells: Sequence[str]) -> tuple[OpenEnd, OpenEnd]:
        """Return the two different ends that a row names."""
        if len(cells) != 2:
            raise UsageError(f"a link is two ends, not {len(cells)}")
        a, b = map(self._open_end_named, cells)
        if a is b:
            raise UsageError(f"{a} cannot be linked with itself")
        return a, b

    def _open_end_named(self, cell: str) -> OpenEnd:
        """Return the one open end that a cell names, or raise a `UsageError`."""
        matches = self._look_up(cell)
        if not matches:
            raise UsageError(f"no source has an end {cell!r}")
        if len(matches) > 1:
            listed = ", ".join(matches[:_MOST_LISTED_NAMES])
            raise UsageError(f"{cell!r} is ambiguous; use one of {listed}")

        [name] = matches
        named_port = self._ports_by_name.get(name)
        ports = [named_port] if named_port else sorted(ports_at(name, self._places))
        ends = [self._ends[port] for port in ports if port in self._ends]
        if not ends:
            raise UsageError(f"{cell!r} is not an open end")
        if len(ends) > 1:
            names = [end.name for end in ends]
            raise UsageError(f"{cell!r} is at several open ends; use one of {', '.join(names)}")
        return ends[0]

    def _look_up(self, cell: str) -> list[str]:
        """Return the name of each port, element or object that a cell may mean."""
        stem, colon, after_stem = cell.partition(":")
        if colon and escape(stem) in self._merged_stems and (names := self._look_up(after_stem)):
            return names
        for name in (cell, f"{escape(stem)}:{after_stem}", after_stem):
            if name in self._ports_by_name:
                return [name]
        return self._port_names_by_id.get(cell) or self._places.catalogue.candidates(cell)


def _require_no_other_partner(end: OpenEnd, linked_end: OpenEnd, seam_finder: SeamFinder) -> None:
    partner = seam_finder.partners.get(end)
    if partner is not None and partner is not linked_end:
        raise UsageError(f"{end} is not open: it meets {partner} already")
