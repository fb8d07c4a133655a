"""Lays the copies of shared track onto their keepers, so that each metre is there only once.

1. Elements of length 0 on shared track are taken out (`bypass.py`).
2. `images.py` says where each copy lies on its keeper.
3. `cutting.py` cuts the copies away, and cuts a keeper where only the copy has a branch.
4. `rewiring.py` connects what is left.
5. `moving.py` moves the objects of both sources onto that.
6. `retiring.py` keeps the elements of the files on record, and links them to their keepers.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace as replace_fields
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.merging import retiring
from railml2srsm.merging.bypass import bypass, ports_beyond
from railml2srsm.merging.cutting import Cutter
from railml2srsm.merging.images import Images, images_of_copies
from railml2srsm.merging.levels import without_stale_names
from railml2srsm.merging.moving import Mover
from railml2srsm.merging.overlaps import SharedStretch
from railml2srsm.merging.rewiring import Rewiring, cuts_of_keepers, joints_between_sources
from railml2srsm.merging.seam_elements import Joint
from railml2srsm.model.elements import Element
from railml2srsm.model.locations import Location, Piece, StatedMileage
from railml2srsm.model.sources import SourceIndex
from railml2srsm.topology.build import build
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.parts import JoinedLayout
from railml2srsm.topology.railway import Railway
from railml2srsm.topology.relocation import relocate

T = TypeVar("T")


class Folded(NamedTuple):
    """A railway in which shared track is there only once. Its levels are not connected yet."""

    railway: Railway
    joints: list[Joint]
    """All places where the tracks of two sources continue each other so far."""
    reshaped_composites: Collection[str]
    port_after: Callable[[Port], Port | None]

    def followed_by(self, later: "Folded") -> "Folded":
        """Return the one result that this and a later folding of its railway amount to."""

        def port_after(port: Port) -> Port | None:
            between = self.port_after(port)
            return later.port_after(between) if between else None

        reshaped = {*self.reshaped_composites, *later.reshaped_composites}
        return Folded(later.railway, later.joints, reshaped, port_after)


def fold(
    railway: Railway,
    sources: SourceIndex,
    stretches: Sequence[SharedStretch],
    joints: Sequence[Joint],
    findings: FindingLog,
    *,
    further_cuts: Mapping[str, list[float]] | None = None,
) -> Folded:
    """Return a railway without the copies of some stretches. `joints` are those that it has.

    `further_cuts` are by element the places at which it is cut, although nothing is left out there.
    """
    points = _elements_of_no_length(railway.layout, stretches)
    paths = {name: retiring.path_of(name, name, railway) for name in points}
    old = bypass(
        replace_fields(railway, topology_locations=_with_spots(railway, points) | paths), points
    )
    paths = {name: old.topology_locations.pop(name) for name in points}

    copies = images_of_copies(stretches, old.layout, sources)
    cuts = cuts_of_keepers(old.layout, copies)
    for element, places in (further_cuts or {}).items():
        cuts[element] = [*cuts.get(element, ()), *places]
    cut_elements = sorted(cuts.keys() | copies.by_element.keys())
    names = old.names.fork()
    cutter = Cutter(old, sources, names)
    for element in cut_elements:
        cutter.cut(element, cuts.get(element, ()), copies)
    rewiring = Rewiring(old.layout, copies, cutter.images, sources)
    layout = rewiring.layout(cutter.elements, findings)
    images = {element: copies.then(cutter.images, element) for element in cut_elements}
    mover = Mover(Images(old.layout, images), old.layout, layout)

    paths |= {name: retiring.path_of(name, name, old) for name in cutter.remnants_of}
    retired = paths.keys()
    network = replace_fields(
        old,
        names=names.with_ids(dict.fromkeys(cutter.remnants, 0)),
        original_elements=_without(old.original_elements, retired) | cutter.remnants,
        joined_layout=_joined_layout(old.joined_layout, layout, cutter),
        devices=rewiring.devices(old.devices, layout),
        entities=mover.entities(old.entities, old.locations, findings),
        locations=mover.locations(old.locations),
        topology_locations=mover.locations(_with_spots(old, cutter.remnants_of)),
        mileage=_without(old.mileage, retired) | cutter.mileage,
        geometries=_without(old.geometries, old.joined_layout.chains.keys() & cut_elements)
        | cutter.geometries,
        totals=[total for total in old.totals if total.elements.isdisjoint(retired)],
        port_names={
            port: name for port, name in old.port_names.items() if port.element not in images
        },
    )
    network, reshaped = _retire(network, railway, mover.locations(paths), cutter, sources)
    folded = build(without_stale_names(network, reshaped), "none")

    def port_after(port: Port) -> Port | None:
        if port.element in points:  # Its place is taken by the track that leads to it.
            behind = ports_beyond(port.opposite, railway.layout, points)
            return rewiring.port_after(behind[0]) if len(behind) == 1 else None
        return rewiring.port_after(port)

    moved_joints = _moved_joints(joints, port_after, railway, folded)
    new_joints = _new_joints(folded, moved_joints, stretches, cutter, sources)
    return Folded(folded, moved_joints + new_joints, reshaped, port_after)


def _without(table: dict[str, T], names: Collection[str]) -> dict[str, T]:
    return {name: value for name, value in table.items() if name not in names}


def _elements_of_no_length(layout: Layout, stretches: Sequence[SharedStretch]) -> set[str]:
    """Return those that touch shared track. Both sources may have one there, or only one."""
    found: set[str] = set()
    waiting = [
        port
        for stretch in stretches
        for piece in (stretch.a, stretch.b)
        for at in (piece.begin, piece.end)
        if (port := layout.port_at(piece.element, at))
    ]
    while waiting:
        for port in layout.neighbours(waiting.pop()):
            element = layout.elements[port.element]
            if element.length == 0 and element.linear and port.element not in found:
                found.add(port.element)
                waiting.append(port.opposite)
    return found


def _with_spots(network: Description, retired: Iterable[str]) -> dict[str, Location]:
    """Return the topology locations, with a spot for each coordinate of some elements."""
    spots = {}
    for name in retired:
        for coordinate in network.original_elements[name].coordinates:
            if coordinate.name:
                piece = Piece(name, coordinate.at, coordinate.at)
                mileage = tuple(StatedMileage(*measure) for measure in sorted(coordinate.mileage))
                spot = Location(coordinate.name, "spot", (piece,), mileage)
                spots[spot.name] = relocate(spot, network.joined_layout)
    return spots | network.topology_locations


def _joined_layout(old: JoinedLayout, layout: Layout, cutter: Cutter) -> JoinedLayout:
    cut = cutter.images.by_element
    parts = {name: part for name, part in old.parts.items() if part.joined_element not in cut}
    new_ports = {
        before: after for before, after in old.new_ports.items() if after.element not in cut
    }
    unmeasured = _without(old.unmeasured_stretches, cut) | cutter.unmeasured_stretches
    return JoinedLayout(layout, parts | cutter.parts, new_ports | cutter.new_ports, unmeasured)


def _retire(
    network: Description,
    old: Description,
    paths: dict[str, Location],
    cutter: Cutter,
    sources: SourceIndex,
) -> tuple[Description, set[str]]:
    """Make objects of the retired elements. Return the network, and the reshaped composites.

    The tables of `network` are changed in place.
    """
    images = {name: retiring.images_on_files(path, network) for name, path in paths.items()}
    retiring.hand_over_surveys(network, old, images, sources)
    remnants_of = {name: cutter.remnants_of.get(name, []) for name in paths}
    regrouping = retiring.Regrouping(old, images, remnants_of)
    composites = regrouping.composites(_without(network.original_elements, regrouping.gone))
    standing_for = {name: [image.target for image in images[name]] for name in paths}
    places = {name: path for name, path in paths.items() if not cutter.is_remnant(name)}
    for name in regrouping.reshaped & network.original_elements.keys():
        composite = old.levels.composites[name]
        if name not in regrouping.gone:
            network.original_elements[name] = composites[name].element
            continue
        del network.original_elements[name]
        places[name] = retiring.area_of(name, map(paths.__getitem__, composite.extent), network)
        keepers = regrouping.keepers_of(name)
        standing_for[name] = [
            other.element.name
            for other in composites.values()
            if other.element.level == composite.element.level
            and not other.is_stand_in
            and other.extent & keepers
        ]

    location_names = {}
    for name, place in sorted(places.items()):
        location = location_names[name] = network.names.derive(name, "location")
        sources.note(location, sources.of(name))
        network.locations[location] = replace(place, name=location)
        element: Element = old.original_elements[name]
        network.entities.append(retiring.as_object(element, location, standing_for[name], sources))
    _replace_unplaced(network, old, standing_for)
    network = replace_fields(
        network,
        names=network.names.with_ids(dict.fromkeys(location_names.values(), 0)).without(
            paths.keys() - places.keys()
        ),
        levels=network.levels._replace(composites=composites),
    )
    return retiring.restate_relations(network, images), regrouping.reshaped


def _replace_unplaced(
    network: Description, old: Description, standing_for: dict[str, list[str]]
) -> None:
    """Let a location that names an element without a position name those that stand for it."""
    for table in (network.locations, network.topology_locations):
        for name, location in table.items():
            if not location.elements_without_position:
                continue
            elements = set()
            for element in location.elements_without_position:
                is_gone = element in old.layout.elements and element not in network.layout.elements
                for member in old.joined_layout.original_names(element) if is_gone else [element]:
                    elements.update(standing_for.get(member, [member]))
            table[name] = replace(location, elements_without_position=tuple(sorted(elements)))


def _moved_joints(
    joints: Sequence[Joint], port_after: Callable[[Port], Port | None], old: Railway, new: Railway
) -> list[Joint]:
    """Return the joints that are still there. One whose ports have new names gets a new seam."""
    moved = []
    for joint in joints:
        a, b = port_after(joint.a), port_after(joint.b)
        if (a, b) == (joint.a, joint.b) and new.layout.neighbours(joint.a) == [joint.b]:
            moved.append(joint)
        elif a and b and new.layout.neighbours(a) == [b] and _is_of_same_sources(joint, a, b, old):
            comment = joint.comment
            for before, after in ((joint.a, a), (joint.b, b)):
                comment = comment.replace(old.port_names[before], new.port_names[after])
            moved.append(Joint(a, b, comment))
    return moved


def _is_of_same_sources(joint: Joint, a: Port, b: Port, railway: Railway) -> bool:
    source_of = railway.source_of
    return all(
        source_of(old.element) == source_of(new.element)
        for old, new in ((joint.a, a), (joint.b, b))
    )


def _new_joints(
    railway: Railway,
    known: list[Joint],
    stretches: Sequence[SharedStretch],
    cutter: Cutter,
    sources: SourceIndex,
) -> list[Joint]:
    """Return a joint for each place where shared track ends, and one source goes on."""
    evidence: dict[frozenset[str], str] = {}
    for stretch in stretches:
        stems = frozenset(sources.of(piece.element) for piece in (stretch.a, stretch.b))
        evidence.setdefault(stems, f": {stretch.evidence}")
    taken = {port for joint in known for port in (joint.a, joint.b)}
    near = {piece.element for stretch in stretches for piece in (stretch.a, stretch.b)}
    near = (near & railway.layout.elements.keys()) | cutter.elements.keys()
    joints = []
    for ports in joints_between_sources(railway.layout, near, sources):
        if taken.isdisjoint(ports):
            a, b = sorted(ports, key=railway.port_names.__getitem__)
            why = evidence.get(frozenset(sources.of(port.element) for port in ports), "")
            meeting = f"{railway.port_names[a]} meets {railway.port_names[b]}"
            joints.append(Joint(a, b, f"{meeting}, where the track that they share ends{why}."))
    return joints
