"""The limits beyond which an input is refused, so that no file can exhaust memory or time.

They lie far above any national network. `docs/input.md` lists them for users.
"""

from railml2srsm.errors import InputError, unreadable

UNPACKED_BYTES = 4 * 2**30
"""The size of one input after unpacking."""
PACKING_RATIO = 200
"""How many times its own size an archive may unpack to. railML packs 10 to 50 times."""
PACKED_GRACE_BYTES = 32 * 2**20
"""`PACKING_RATIO` is only judged once so many bytes have come out."""

NESTING = 256
"""How deep XML, JSON or triple terms may be nested. This is libxml2's limit for XML."""
TEXT_BYTES = 10_000_000
"""The size of one text or attribute. This is libxml2's limit for XML."""
ENTITY_BYTES = 2048
"""The size of the text that one internal XML entity stands for."""
ENTITY_RATIO = 5
"""How many times its own size XML entities may add to a document, beyond 1 MB. libxml2 sets it."""

IRI_BYTES = 100_000
"""The length of one IRI in a graph."""
SWELLING_RATIO = 50
"""How many times its own size a graph may grow when its IRIs are written out. Ours grow 3 times."""
SWELLING_GRACE_BYTES = 32 * 2**20
"""What a graph may grow beyond `SWELLING_RATIO`."""
PARSER_GRACE_BYTES = 256 * 2**20
PARSER_MEMORY_RATIO = 50
"""The RDF parser may take so many times a graph's size in memory, beyond `PARSER_GRACE_BYTES`."""
PARSER_GRACE_SECONDS = 10
PARSER_BYTES_PER_SECOND = 500_000
"""The RDF parser gets a second of processor time for so much, beyond `PARSER_GRACE_SECONDS`."""

COMPOSITE_DEPTH = 32
"""How deep composites may be nested in each other."""
JUNCTION_PORTS = 256
"""The ports at one junction. Every pair is connected, so the output grows with their square."""
SPREAD_PIECES = 100_000
"""The pieces that all locations on composites may stand for, each having one for every part."""
SPREAD_PIECES_PER_ELEMENT = 100
"""What each element of the file adds to `SPREAD_PIECES`."""

LARGEST_NUMBER = 1e15
"""Every number must be below this.

Native SHACL engines hold a decimal in 128 bits, and 18 of its digits follow the point.
"""


def nesting_error(label: str, line: int | None = None) -> InputError:
    """Return the error for a graph that is nested deeper than `NESTING`."""
    return unreadable(label, f"is nested deeper than the limit of {NESTING} levels", line)


def guard_junction(ports: int, label: str, line: int | None) -> None:
    """Refuse a junction with too many ports. The message names the input's label and line."""
    if ports > JUNCTION_PORTS:
        cause = f"{ports:,} ports meet at one junction, more than the limit of {JUNCTION_PORTS}"
        raise unreadable(label, cause, line)


def guard_spreading(pieces: int, elements: int, label: str, line: int | None) -> None:
    """Refuse locations on composites that stand for far more pieces than the file has elements."""
    limit = SPREAD_PIECES + SPREAD_PIECES_PER_ELEMENT * elements
    if pieces > limit:
        cause = f"the locations on composites cover more than the limit of {limit:,} pieces"
        raise unreadable(label, f"{cause}; locate the objects on smaller composites", line)
