"""Says where each stretch of an element goes when shared track is kept only once.

Of two sources that hold a stretch, the one whose stem comes first in the alphabet is its *keeper*.
The other has a *copy*. An *image* is the place that a stretch of an old element takes.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from railml2srsm.merging.overlaps import SharedStretch
from railml2srsm.model.sources import SourceIndex
from railml2srsm.topology.layout import SAME_PLACE_METRES, Layout, Port

_SNAP_METRES = 4 * SAME_PLACE_METRES
"""Places this near are one. Each of two sources may have rounded both ends of a stretch."""


class Image(NamedTuple):
    """The stretch from `low` to `high` of some element, as a stretch of the element `target`."""

    low: float
    high: float
    target: str
    begin: float
    """Where `low` lies on the target."""
    end: float
    """Where `high` lies. That is before `begin` if the two elements run opposite ways."""

    @property
    def bounds(self) -> tuple[float, float]:
        """The two ends of the stretch."""
        return self.low, self.high

    @property
    def is_reversed(self) -> bool:
        """Whether the target runs the other way."""
        return self.end < self.begin

    def to_target(self, at: float) -> float:
        """Return a place of the stretch on the target. A place beyond it is taken to its end."""
        if at <= self.low:
            return self.begin
        if at >= self.high:
            return self.end
        return self.begin + (at - self.low) / (self.high - self.low) * (self.end - self.begin)

    def from_target(self, at: float) -> float:
        """Return a place of the target on the stretch."""
        return self.low + (at - self.begin) / (self.end - self.begin) * (self.high - self.low)

    def between(self, low: float, high: float) -> "Image":
        """Return the image of a part of the stretch."""
        return Image(low, high, self.target, self.to_target(low), self.to_target(high))


class Side(NamedTuple):
    """A place on an element, from which one looks along it. Every port is one."""

    element: str
    at: float
    forward: bool
    """Whether one looks towards port 1."""

    @staticmethod
    def of(port: Port) -> "Side":
        """Return the side that looks from a port into its element."""
        return Side(port.element, float(port.number), forward=port.number == 0)

    def as_port(self) -> Port | None:
        """Return the port that this is, if it is one."""
        port = Port(self.element, 0 if self.forward else 1)
        return port if self.at == port.number else None


class Images:
    """The images of some elements of one layout. Whatever has none stays where it is."""

    def __init__(self, layout: Layout, by_element: dict[str, list[Image]]) -> None:
        self._layout = layout
        self.by_element = by_element
        """The images of each element, from its port 0. They may leave gaps."""

    def is_same_place(self, element: str, a: float, b: float) -> bool:
        """Return whether two places of an old element differ only by rounding."""
        return self._layout.metres_apart(element, a, b) <= _SNAP_METRES

    def distinct(self, element: str, places: Iterable[float]) -> list[float]:
        """Return some places of an element in order, each once, from its 0 to its 1."""
        in_order = [0.0]
        for at in sorted(places):
            if not self.is_same_place(element, at, in_order[-1]) and not self.is_same_place(
                element, at, 1
            ):
                in_order.append(at)
        return [*in_order, 1.0]

    def inner_bounds(self, element: str, images: Iterable[Image]) -> list[float]:
        """Return the places inside an element at which some of its images begin or end."""
        return self.distinct(element, (at for image in images for at in image.bounds))[1:-1]

    def of_side(self, side: Side) -> Side:
        """Return where the track just ahead of a side goes."""
        images = self.by_element.get(side.element, [])
        after = bisect_right(images, side.at, key=lambda image: image.low)
        for image in images[max(after - 2, 0) : after + 1]:
            near, far = (image.low, image.high) if side.forward else (image.high, image.low)
            is_at_near_bound = self.is_same_place(side.element, side.at, near)
            is_inside = image.low < side.at < image.high
            if is_at_near_bound or (
                is_inside and not self.is_same_place(side.element, side.at, far)
            ):
                at = image.to_target(near if is_at_near_bound else side.at)
                return Side(image.target, at, side.forward != image.is_reversed)
        return side

    def of_stretch(self, element: str, low: float, high: float) -> Iterator[Image]:
        """Yield the images of the parts of a stretch, from `low` on. Gaps are their own images."""
        reached = low
        for image in self.by_element.get(element, ()):
            begin, end = max(image.low, low), min(image.high, high)
            if begin >= end or self.is_same_place(element, begin, end):
                continue
            if not self.is_same_place(element, reached, begin):
                yield Image(reached, begin, element, reached, begin)
            yield image.between(begin, end)
            reached = end
        if not self.is_same_place(element, reached, high):
            yield Image(reached, high, element, reached, high)

    def then(self, later: "Images", element: str) -> list[Image]:
        """Return the images of a whole element, after these and then the later ones."""
        return [
            final
            for image in self.of_stretch(element, 0.0, 1.0)
            for final in _followed(image, later)
        ]


def _followed(image: Image, later: Images) -> list[Image]:
    """Return an image, cut wherever the later images cut its target, and moved on by them."""
    followed = []
    for step in later.of_stretch(image.target, *sorted((image.begin, image.end))):
        low, high = image.from_target(step.low), image.from_target(step.high)
        if image.is_reversed:
            followed.append(Image(high, low, step.target, step.end, step.begin))
        else:
            followed.append(Image(low, high, step.target, step.begin, step.end))
    return sorted(followed)


def images_of_copies(
    stretches: Iterable[SharedStretch], layout: Layout, sources: SourceIndex
) -> Images:
    """Return where each copy lies on the track of its keeper."""
    offers: dict[str, list[Image]] = defaultdict(list)
    for stretch in stretches:
        kept, copy = sorted((stretch.a, stretch.b), key=lambda piece: sources.of(piece.element))
        if copy.begin < copy.end:
            image = Image(copy.begin, copy.end, kept.element, kept.begin, kept.end)
        else:
            image = Image(copy.end, copy.begin, kept.element, kept.end, kept.begin)
        offers[copy.element].append(image)

    copies = Images(layout, {})
    # A keeper may be a copy of an earlier source itself, so the sources are taken in their order.
    for element in sorted(offers, key=sources.of):
        bounds = copies.distinct(element, (at for offer in offers[element] for at in offer.bounds))
        best_first = sorted(offers[element], key=lambda offer: sources.of(offer.target))
        images = []
        for low, high in pairwise(bounds):
            middle = (low + high) / 2
            if offer := next((old for old in best_first if old.low < middle < old.high), None):
                images += _followed(offer.between(low, high), copies)
        copies.by_element[element] = images
    return copies
