"""Connects sources that were cut apart at a switch or crossing, as their files state it.

1. Two railML 2 connections name each other (`linked_connections.py`), or a railML 3 relation names
   an element of another source (`linked_relations.py`).
2. A source that lacks a branch has joined its track over the junction. It is cut there again.
3. The ports meet, and get their passages. Those of a junction meet directly, without a seam.
4. The switches and crossings get their ports and their positions anew.
5. What stands exactly at a cut goes to one side of it (`junction_spots.py`).
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace as replace_fields

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.merging.folding import Folded, fold
from railml2srsm.merging.junction_links import JunctionLinks, SettledFinding
from railml2srsm.merging.junction_spots import spots_on_their_sides
from railml2srsm.merging.levels import with_known_surfaces
from railml2srsm.merging.linked_connections import LinkedConnections
from railml2srsm.merging.linked_relations import LinkedRelations
from railml2srsm.merging.rewiring import joints_between_sources
from railml2srsm.merging.seam_elements import Joint
from railml2srsm.model.entities import Entity, Fact, Reference
from railml2srsm.model.locations import Piece
from railml2srsm.model.names import NameRegistry, as_suffix
from railml2srsm.model.sources import SourceIndex
from railml2srsm.topology.build import build
from railml2srsm.topology.devices import place_anew
from railml2srsm.topology.layout import Layout, Passage, Port, junctions_of
from railml2srsm.topology.railway import Railway


def connect_junctions(
    folded: Folded, sources: SourceIndex, findings: FindingLog
) -> tuple[Folded, list[SettledFinding]]:
    """Return the railway with those junctions, and the findings of the sources that this settles.

    If there are none, the railway is `folded` itself.
    """
    connections = LinkedConnections(folded.railway, sources)
    connections.report_ambiguous(findings)
    spots = [*connections.spots(), *LinkedRelations(folded.railway, sources).spots()]
    if not spots:
        return folded, []
    folded, cut_ports = _with_ports_at(spots, folded, sources, findings)

    links = JunctionLinks()
    LinkedConnections(folded.railway, sources).add_to(links, findings)
    LinkedRelations(folded.railway, sources).add_to(links, findings)
    railway = _linked_railway(folded.railway, links, findings)
    locations = spots_on_their_sides(railway, cut_ports, links.holder_ports)
    railway = replace_fields(railway, locations=locations)
    joints = _joints_after(folded.joints, links, railway, sources)
    settled = [SettledFinding("device-incomplete", device.name) for device in links.devices]
    return folded._replace(railway=railway, joints=joints), settled + links.settled


def _with_ports_at(
    spots: Iterable[Piece], folded: Folded, sources: SourceIndex, findings: FindingLog
) -> tuple[Folded, set[Port]]:
    """Return a railway that has ports at some spots, and those ports that were made for it."""
    layout = folded.railway.layout
    places = defaultdict(list)
    for spot in spots:
        if layout.port_at(spot.element, spot.begin) is None:
            places[spot.element].append(spot.begin)
    if not places:
        return folded, set()
    railway = replace_fields(folded.railway, levels=with_known_surfaces(folded.railway))
    cut = fold(railway, sources, (), folded.joints, findings, further_cuts=places)
    new_layout = cut.railway.layout
    new_elements = new_layout.elements.keys() - layout.elements.keys()
    new_ports = {port for element in new_elements for port in new_layout.ports(element)}
    outer_ports = {cut.port_after(port) for element in places for port in layout.ports(element)}
    return folded.followed_by(cut), new_ports - outer_ports


def _linked_railway(railway: Railway, links: JunctionLinks, findings: FindingLog) -> Railway:
    names = railway.names.fork()
    layout = _linked_layout(railway, links, names)
    known_relations = {relation.name for relation in railway.relations}
    new_relations = [one for one in links.relations if one.name not in known_relations]
    linked = replace_fields(
        railway,
        names=names,
        joined_layout=replace_fields(railway.joined_layout, layout=layout),
        devices=place_anew(railway.devices, links.devices, links.branch_ports, layout, findings),
        entities=[_with_partners(entity, links.partners) for entity in railway.entities],
        relations=railway.relations + new_relations,
    )
    return build(linked, "none")


def _linked_layout(railway: Railway, links: JunctionLinks, names: NameRegistry) -> Layout:
    """Each open passage at the new junctions needs a name, by which a switch can refer to it."""
    old, port_names = railway.layout, railway.port_names
    meeting = [(port, junction[0]) for port, junction in old.junctions.items()]
    junctions = junctions_of([*meeting, *links.meeting])
    linked_ports = {port for pair in links.meeting for port in pair}
    at_new_junctions = {
        port for junction in junctions if not linked_ports.isdisjoint(junction) for port in junction
    }
    passages = {way: Passage(is_open) for way, is_open in links.passages.items()}
    passages |= {(leave, enter): passage for leave, enter, passage in old.passages()}
    named = []
    for (leave, enter), passage in passages.items():
        has_name = passage.relations or passage.stored_as
        if leave in at_new_junctions and passage.is_open and not has_name:
            name = names.derive(port_names[leave], f"to_{as_suffix(port_names[enter])}")
            passage = replace(passage, stored_as=(name,))
        named.append((leave, enter, passage))
    return Layout(old.elements, junctions, named, old.through_ways())


def _with_partners(entity: Entity, partners: Mapping[str, str]) -> Entity:
    """Let the connections of a track end, switch or crossing refer to their partners' names."""
    connections = entity.values_of("connection", Entity)
    if not any(connection.name in partners for connection in connections):
        return entity
    facts: list[Fact] = []
    for key, value in entity.facts:
        if isinstance(value, Entity) and (partner := partners.get(value.name or "")):
            others = [fact for fact in value.facts if fact[0] != "ref"]
            value = replace(value, facts=(("ref", Reference(partner)), *others))
        facts.append((key, value))
    return replace(entity, facts=tuple(facts))


def _joints_after(
    joints: list[Joint], links: JunctionLinks, railway: Railway, sources: SourceIndex
) -> list[Joint]:
    """A joint that has got a branch is none any more. Two linked ports alone make a new one."""
    staying = [joint for joint in joints if railway.layout.neighbours(joint.a) == [joint.b]]
    linked_ports = {port for pair in links.meeting for port in pair}
    return [*staying, *_new_joints(linked_ports, railway, sources)]


def _new_joints(ports: Collection[Port], railway: Railway, sources: SourceIndex) -> Iterator[Joint]:
    elements = {port.element for port in ports}
    port_names = railway.port_names
    for pair in joints_between_sources(railway.layout, elements, sources):
        a, b = sorted(pair, key=port_names.__getitem__)
        if a in ports:
            yield Joint(a, b, f"{port_names[a]} meets {port_names[b]}: a file names the other end.")
