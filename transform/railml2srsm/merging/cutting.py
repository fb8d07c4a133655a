"""Cuts elements, and leaves out the stretches that are copies of another source's track.

1. What is left of a joined element is a joined element again, which runs the same way. Its parts
   are the elements of the file that lie on it.
2. If a cut falls inside an element of the file, what is left of that is a *remnant*: an element of
   its own. It is named after the metres that it has of the other, as in `ne_1_cut_200_950`, and has
   its share of the mileage and the lines.
3. An element of the file that is cut, or that is all a copy, is *retired*. It is no track any more.
"""

import re
from collections.abc import Iterable
from itertools import pairwise

from railml2srsm.merging.images import Image, Images
from railml2srsm.mileage.runs import runs_between
from railml2srsm.model.elements import Element
from railml2srsm.model.entities import LABEL, Entity
from railml2srsm.model.geometry import Geometries, line_between
from railml2srsm.model.locations import RunsBySystem
from railml2srsm.model.names import NameRegistry, as_suffix
from railml2srsm.model.precision import MICROMETRE_DIGITS
from railml2srsm.model.sources import SourceIndex
from railml2srsm.query.rounding import MILLIMETRE_DIGITS
from railml2srsm.text import format_number
from railml2srsm.topology.description import Description
from railml2srsm.topology.element_lines import joined_lines
from railml2srsm.topology.layout import Port
from railml2srsm.topology.parts import Part

_REMNANT_NAME = re.compile(r"(?P<origin>.+)[_#]cut_(?P<begin>[\d.]+)_[\d.]+")


class Cutter:
    """The elements that take the place of those that are cut. All tables hold only what is new."""

    def __init__(self, network: Description, sources: SourceIndex, names: NameRegistry) -> None:
        self._network = network
        self._sources = sources
        self._names = names
        self._objects = {entity.name for entity in network.entities if entity.kind == "netElement"}
        self.images = Images(network.layout, {})
        """Where the stretches that stay lie on the new elements."""
        self.elements: dict[str, Element] = {}
        self.remnants: dict[str, Element] = {}
        self.remnants_of: dict[str, list[str]] = {}
        """For each retired element: its remnants, if it has any."""
        self.parts: dict[str, Part] = {}
        self.new_ports: dict[Port, Port] = {}
        self.unmeasured_stretches: dict[str, list[tuple[float, float]]] = {}
        self.mileage: dict[str, RunsBySystem] = {}
        self.geometries: Geometries = {}

    def cut(self, element: str, places: Iterable[float], copies: Images) -> None:
        """Cut an element at some places and at the bounds of its copies, and leave those out."""
        staying = [
            image for image in copies.of_stretch(element, 0.0, 1.0) if image.target == element
        ]
        bounds = copies.distinct(
            element, [*places, *(at for image in staying for at in image.bounds)]
        )
        self.remnants_of |= {name: [] for name, _ in parts_of(element, self._network)}
        self.images.by_element[element] = [
            Image(low, high, self._add_element(element, low, high), 0.0, 1.0)
            for low, high in pairwise(bounds)
            if any(image.low < (low + high) / 2 < image.high for image in staying)
        ]

    def is_remnant(self, name: str) -> bool:
        """Return whether an earlier merge has made an element, so that no file knows it."""
        match = _REMNANT_NAME.fullmatch(name)
        return match is not None and match["origin"] in self._objects

    def _add_element(self, old: str, low: float, high: float) -> str:
        """Add the element for one stretch of an old one, and return its name."""
        stretch = Image(low, high, "", 0.0, 1.0)
        chain = []
        for name, part in parts_of(old, self._network):
            begin, end = max(part.low, low), min(part.high, high)
            if begin >= end or self.images.is_same_place(old, begin, end):
                continue
            is_whole = self.images.is_same_place(old, end - begin, part.high - part.low)
            if is_whole:
                del self.remnants_of[name]
            original = name if is_whole else self._add_remnant(name, part, begin, end)
            chain.append((original, part, stretch.to_target(end)))

        first_name, first_part, _ = chain[0]
        if len(chain) == 1 and not first_part.is_reversed:
            self.elements[first_name] = self._original(first_name)
            return first_name
        last_name, last_part, _ = chain[-1]
        name = self._derive(
            first_name, f"to_{as_suffix(last_name)}" if len(chain) > 1 else "reversed"
        )
        old_length = self._network.layout.elements[old].length or 0
        self.elements[name] = Element(name, round(old_length * (high - low), MICROMETRE_DIGITS))
        self.new_ports[Port(first_name, 1 if first_part.is_reversed else 0)] = Port(name, 0)
        self.new_ports[Port(last_name, 0 if last_part.is_reversed else 1)] = Port(name, 1)

        parts = {}
        bounds = [0.0, *(end for _, _, end in chain[:-1]), 1.0]
        for (original, part, _), (begin, end) in zip(chain, pairwise(bounds), strict=True):
            starts_at, ends_at = (end, begin) if part.is_reversed else (begin, end)
            parts[original] = Part(
                name, starts_at, ends_at, part.is_reversed, part.has_known_length
            )
        self.parts |= parts
        lines = {
            original: self.geometries.get(original) or self._network.geometries.get(original, [])
            for original in parts
        }
        self.geometries |= joined_lines(parts, lines)
        for begin, end in self._network.joined_layout.unmeasured_stretches.get(old, ()):
            if low < (begin + end) / 2 < high:
                moved = stretch.to_target(begin), stretch.to_target(end)
                self.unmeasured_stretches.setdefault(name, []).append(moved)
        return name

    def _original(self, name: str) -> Element:
        return self.remnants.get(name) or self._network.original_elements[name]

    def _add_remnant(self, origin: str, part: Part, begin: float, end: float) -> str:
        """Add what is left of an element of the file, between two places of its joined element."""
        element = self._network.original_elements[origin]
        low, high = sorted(on_part(part, at) for at in (begin, end))
        length = element.length or 0
        name = self._remnant_name(origin, low * length, high * length)
        labels = (
            [fact for fact in element.record.facts if fact[0] == LABEL] if element.record else []
        )
        record = Entity(name, "netElement", tuple(labels))
        metres = round((high - low) * length, MICROMETRE_DIGITS)
        self.remnants[name] = Element(name, metres, record=record)
        self.remnants_of[origin].append(name)
        self.mileage[name] = {
            system: shortened
            for system, runs in self._network.mileage.get(origin, {}).items()
            if (shortened := runs_between(runs, low, high))
        }
        lines = (line for line in self._network.geometries.get(origin, ()) if line.intrinsics)
        self.geometries[name] = [line_between(line, low, high) for line in lines]
        return name

    def _remnant_name(self, origin: str, begin: float, end: float) -> str:
        """A remnant of a remnant is named as if the element of the file had been cut at once."""
        if self.is_remnant(origin) and (earlier := _REMNANT_NAME.fullmatch(origin)):
            offset = float(earlier["begin"])
            origin, begin, end = earlier["origin"], offset + begin, offset + end
        bounds = (format_number(round(metres, MILLIMETRE_DIGITS)) for metres in (begin, end))
        return self._derive(origin, f"cut_{'_'.join(bounds)}")

    def _derive(self, owner: str, suffix: str) -> str:
        name = self._names.derive(owner, suffix)
        self._sources.note(name, self._sources.of(owner))
        return name


def parts_of(element: str, network: Description) -> list[tuple[str, Part]]:
    """Return the elements of the file that make an element. One that is not joined makes itself."""
    whole = Part(element, 0.0, 1.0, is_reversed=False)
    return network.joined_layout.chains.get(element) or [(element, whole)]


def on_part(part: Part, at: float) -> float:
    """Return a place of a joined element as the intrinsic coordinate on one of its parts."""
    return min(max((at - part.starts_at) / (part.ends_at - part.starts_at), 0.0), 1.0)
