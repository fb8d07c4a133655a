"""Says which source of a merged network a name belongs to.

Most names tell it themselves, as `north:sig_1` does. A UUID, a foreign IRI and a blank node do not,
so their sources are noted in a table.
"""

from collections.abc import Iterable

from railml2srsm.model.names import UUID_SCHEME, UUID_SIZE

NO_SOURCE = ""
"""Stands for the merged network itself, to which the seams belong."""
SEAM_PREFIX = "seam_"
"""How the name of a seam begins, and those of its ports and navigabilities."""


class SourceIndex:
    """The source of each name of one merged network."""

    def __init__(self, stems: Iterable[str]) -> None:
        self.stems = frozenset(stems)
        self._stem_by_name: dict[str, str] = {}

    def of(self, name: str) -> str:
        """Return the stem of the source of a name, or `NO_SOURCE`."""
        prefix, colon, _ = name.partition(":")
        if colon and prefix in self.stems:
            return prefix
        return self._stem_by_name.get(_identity(name), NO_SOURCE)

    def note(self, name: str, stem: str) -> None:
        """Note the source of a name that has no stem. The first source that is noted counts."""
        self._stem_by_name.setdefault(_identity(name), stem)


def _identity(name: str) -> str:
    """All that is named after a UUID belongs to the source of that UUID."""
    return name[:UUID_SIZE] if name.startswith(UUID_SCHEME) else name
