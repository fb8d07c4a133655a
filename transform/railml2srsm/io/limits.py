"""Bounds far above any national network, beyond which an input is refused."""

from railml2srsm.errors import unreadable

UNPACKED_BYTES = 4 * 2**30
# railML packs 10 to 50 times. The ratio is only judged once PACKED_GRACE_BYTES have come out.
PACKING_RATIO = 200
PACKED_GRACE_BYTES = 32 * 2**20
COMPOSITE_DEPTH = 32
# As libxml2 has them for XML.
NESTING, TEXT_BYTES = 256, 10_000_000
# What internal entities may stand for, and by how much they may swell a document.
ENTITY_BYTES, ENTITY_RATIO = 2048, 10
# Every pair of ports at a junction is connected, so the output grows with the square.
JUNCTION_PORTS = 256
# A location on a composite is written with a piece for each element in it.
SPREAD_PIECES, SPREAD_PIECES_PER_ELEMENT = 100_000, 100
# Native SHACL engines hold a decimal in 128 bits, 18 digits of which follow the point.
NUMBER = 1e15


def guard_junction(ports: int, label: str, line: int | None) -> None:
    """Refuse a junction with too many ports."""
    if ports > JUNCTION_PORTS:
        cause = f"{ports:,} ports meet at one junction, more than the limit of {JUNCTION_PORTS}"
        raise unreadable(label, cause, line)


def guard_spreading(pieces: int, elements: int, label: str, line: int | None) -> None:
    """Refuse locations on composites that stand for far more than the file holds."""
    if pieces > (limit := SPREAD_PIECES + SPREAD_PIECES_PER_ELEMENT * elements):
        cause = f"the locations on composites cover more than the limit of {limit:,} pieces"
        raise unreadable(label, f"{cause}; locate the objects on smaller composites", line)
