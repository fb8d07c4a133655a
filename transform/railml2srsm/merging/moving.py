"""Moves what lies on cut elements to the elements that take their place.

A piece of a location is first split wherever its element is cut. Each part then moves as if it were
joined into its new element (`topology/relocation.py`), so that directions and sides turn as they do
in joining.
"""

from dataclasses import replace as replace_fields

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.merging.images import Image, Images
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Location, Piece
from railml2srsm.topology.layout import Layout
from railml2srsm.topology.parts import JoinedLayout, Part
from railml2srsm.topology.relocation import relocate
from railml2srsm.topology.reorientation import reorient


class Mover:
    """Moves locations from the old layout to the new one."""

    def __init__(self, images: Images, old_layout: Layout, new_layout: Layout) -> None:
        """`images` must cover each of their elements from its 0 to its 1."""
        self._images = images
        self._old = JoinedLayout(old_layout)
        parts = {
            _slice_name(element, image): Part(
                image.target, image.begin, image.end, image.is_reversed
            )
            for element, of_element in images.by_element.items()
            for image in of_element
        }
        self._step = JoinedLayout(new_layout, parts)

    def locations(self, locations: dict[str, Location]) -> dict[str, Location]:
        """Return some locations on the new layout."""
        return {name: self.location(location) for name, location in locations.items()}

    def location(self, location: Location) -> Location:
        """Return a location on the new layout."""
        return relocate(self._sliced(location), self._step)

    def entities(
        self, entities: list[Entity], locations: dict[str, Location], findings: FindingLog
    ) -> list[Entity]:
        """Return the entities as they read on the new layout. `locations` are those on the old."""
        sliced = {name: self._sliced(location) for name, location in locations.items()}
        unturned = FindingLog({})
        turned = reorient(entities, sliced, self._old, self._step, unturned)
        message = (
            "It lies on shared track that is kept the other way round. A direction or a side that"
            " it states could not be turned for that stretch."
        )
        findings.extend(replace_fields(finding, message=message) for finding in unturned)
        return list(turned)

    def _sliced(self, location: Location) -> Location:
        if all(piece.element not in self._images.by_element for piece in location.pieces):
            return location
        pieces = [part for piece in location.pieces for part in self._slices(piece)]
        return replace(location, pieces=tuple(pieces))

    def _slices(self, piece: Piece) -> list[Piece]:
        """Return a piece as pieces of the slices of its element, in the order in which it runs."""
        images = self._images.by_element.get(piece.element)
        if images is None:
            return [piece]
        low, high = sorted((piece.begin, piece.end))
        under = [
            image
            for image in images
            if max(image.low, low) < min(image.high, high)
            and not self._images.is_same_place(
                piece.element, max(image.low, low), min(image.high, high)
            )
        ]
        if not under:
            under = [self._image_at(piece.element, low)]
        if piece.end < piece.begin:
            under.reverse()
        return [self._on_slice(piece, image) for image in under]

    def _image_at(self, element: str, at: float) -> Image:
        """At a cut, a spot goes to the track of the first source, where its twin would be."""
        touching = [
            image
            for image in self._images.by_element[element]
            if image.low <= at <= image.high
            or any(self._images.is_same_place(element, at, bound) for bound in image.bounds)
        ]
        return min(touching, key=lambda image: image.target)

    def _on_slice(self, piece: Piece, image: Image) -> Piece:
        def on_slice(at: float) -> float:
            for share, bound in enumerate(image.bounds):
                if self._images.is_same_place(piece.element, at, bound):
                    return float(share)
            return image._replace(begin=0.0, end=1.0).to_target(at)

        name = _slice_name(piece.element, image)
        return replace(piece, element=name, begin=on_slice(piece.begin), end=on_slice(piece.end))


def _slice_name(element: str, image: Image) -> str:
    """The space keeps it apart from every real name."""
    return f"{element} {image.low}"
