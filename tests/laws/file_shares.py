"""Cuts a drawn railway into two or three files, which may overlap.

1. The tracks are divided into *cells* at their posts. The cells around a junction form one.
2. Some posts become borders. What lies between borders goes to one file, by chance.
3. With an overlap, each file also gets the cells up to some steps beyond its borders.
4. Each file is the whole railway as it would be written, less the elements that are not its share.
   In railML 3, files that overlap all round are cut and reversed each in its own way.

`cut_at_junctions` cuts it at its switches and crossings instead.
"""

import re
import uuid
from dataclasses import dataclass, replace
from itertools import pairwise
from random import Random

import networkx as nx
from lxml import etree

from tests.laws.cuts import plan_cuts
from tests.laws.ground import INNER_STOP
from tests.laws.random_objects import draw_railway
from tests.laws.write_railml2 import file_tracks, sections, write_railml2
from tests.laws.write_railml3 import write_railml3
from tests.tracks import tag

STEMS = ["north", "middle", "south"]
LOCATIONS = ("spotLocation", "linearLocation", "areaLocation")


@dataclass
class FileShare:
    """One file. `parts` are its elements, under the converter's names."""

    document: bytes
    parts: list


@dataclass
class CutRailway:
    """A railway as one file, and as several by their stems."""

    railway: object
    whole: FileShare
    files: dict


def cut_railway(seed, version, *, with_overlap):
    railway = draw_railway(seed, version)
    chance = Random(f"files of {seed} in railML {version}, overlap: {with_overlap}")
    cells = cell_graph(railway)
    stem_of = draw_stems(cells, chance)
    borders = [post for a, b, post in cells.edges(keys=True) if stem_of[a] != stem_of[b]]
    least_steps = chance.choice([0, 1]) if with_overlap else 0
    shares = {}
    for stem in sorted(set(stem_of.values())):
        steps = chance.randint(least_steps, 6) if with_overlap else 0
        held = {cell for cell in cells if stem_of[cell] == stem}
        shares[stem] = set(nx.multi_source_dijkstra_path_length(cells, held, cutoff=steps))

    tracks = {track.name: track for track in railway.tracks}
    for a, b, (name, at) in cells.edges(keys=True):
        if (name, at) in borders or any((a in share) != (b in share) for share in shares.values()):
            tracks[name].joints.add(at)

    whole_plan = plan_cuts(railway, chance)
    files = {}
    for stem, share in shares.items():
        is_its_own_way = version == 3 and least_steps > 0
        plan = plan_cuts(railway, chance) if is_its_own_way else whole_plan
        stretches = [stretch for cell in share for stretch in cell]
        # In railML 2, two track ends that meet name each other, which needs no border.
        marked = borders if with_overlap or version == 3 else []
        files[stem] = file_share(railway, plan, Random(seed), stretches, marked)
    everything = [stretch for cell in cells for stretch in cell]
    return CutRailway(railway, file_share(railway, whole_plan, Random(seed), everything, []), files)


def cut_at_junctions(seed, version):
    """Give each track to a file by chance. The files name each other, and have no borders.

    A railML 2 track runs on through its switches, so there all of a line goes to one file.
    """
    railway = draw_railway(seed, version)
    chance = Random(f"junctions of {seed} in railML {version}")
    stems = chance.sample(STEMS, chance.choice([2, 3]))
    if version == 3:
        keep_signals_off_junctions(railway)
    # A relation that leaves its navigability open does not connect two files.
    unknown = [junction for junction in railway.junctions if junction.passage == "?"]
    with_neighbour = {junction.east[0].name: junction.west[0].name for junction in unknown}
    groups = {}
    for track in railway.tracks:
        group = track.line if version == 2 else with_neighbour.get(track.name, track.name)
        groups.setdefault(group, []).append((track.name, 0, track.length))
    stretches = {}
    for number, group in enumerate(chance.sample(sorted(groups), len(groups))):
        stretches.setdefault(stems[number % len(stems)], []).extend(groups[group])

    plan = plan_cuts(railway, chance)
    everything = [stretch for group in groups.values() for stretch in group]
    whole = file_share(railway, plan, Random(seed), everything, [])
    files = {
        stem: file_share(railway, plan, Random(seed), held, [], keeps_relations=True)
        for stem, held in sorted(stretches.items())
    }
    if version == 3:
        files = {stem: with_uuids(file, whole.parts) for stem, file in files.items()}
    return CutRailway(railway, whole, files)


def keep_signals_off_junctions(railway):
    """A file that lacks a branch joins its track there, and forgets on which side a signal was."""
    for signal in railway.of_kind("signalIS"):
        [spot] = signal.spots
        if spot.track.is_measured:
            signal.spots = [replace(spot, at=min(max(spot.at, 1), spot.track.length - 1))]


def with_uuids(file, all_parts):
    """Return a railML 3 file in which each micro element has a UUID, the same in all files."""
    uuids = {part.name: uuid.uuid5(uuid.NAMESPACE_OID, part.name).urn for part in all_parts}
    text = re.sub(r'(?<=")\w+(?=")', lambda id: uuids.get(id[0], id[0]), file.document.decode())
    return FileShare(text.encode(), [replace(part, name=uuids[part.name]) for part in file.parts])


def may_be_border(railway, track, at):
    """A jump and a buffer stop are on one side of a post, and a railML 2 platform on one track."""
    edges = railway.of_kind("platformEdge") if railway.version == 2 else []
    stops = [stop.spots[0] for stop in railway.objects if stop.name == INNER_STOP]
    return not (
        track.jumps_at(at)
        or any(edge.path[0].surrounds(track, at) for edge in edges)
        or any(stop.track is track and stop.at == at for stop in stops)
    )


def cell_graph(railway):
    """Return the cells as nodes, and the posts between them as the keys of the edges.

    A cell is a tuple of stretches, and a stretch is a track's name with two places on it.
    """
    stretches = {}
    for track in railway.tracks:
        posts = [at for at in track.posts if may_be_border(railway, track, at)]
        stretches[track.name] = [
            (track.name, *pair) for pair in pairwise([0, *posts, track.length])
        ]
    together = nx.Graph()
    together.add_nodes_from(stretch for row in stretches.values() for stretch in row)
    for junction in railway.junctions:
        around = [stretches[track.name][-1] for track in junction.west]
        around += [stretches[track.name][0] for track in junction.east]
        nx.add_path(together, around)
    cell_of = {}
    for group in nx.connected_components(together):
        cell_of |= dict.fromkeys(group, tuple(sorted(group)))
    cells = nx.MultiGraph()
    for name, row in stretches.items():
        for west, east in pairwise(row):
            cells.add_edge(cell_of[west], cell_of[east], key=(name, west[2]))
    return cells


def draw_stems(cells, chance):
    """Let files grow from a few cells, until each cell is in one. A file may have several parts."""
    stems = chance.sample(STEMS, chance.choice([2, 3]))
    starts = chance.sample(sorted(cells), len(stems) + chance.choice([0, 1, 2]))
    stem_of = {cell: stems[number % len(stems)] for number, cell in enumerate(starts)}
    while len(stem_of) < len(cells):
        cell = chance.choice(sorted(stem_of))
        stem_of.setdefault(chance.choice(sorted(cells[cell])), stem_of[cell])
    return stem_of


def file_share(railway, plan, chance, stretches, borders, *, keeps_relations=False):
    def is_held(part):
        return any(name == part.track and low <= part.low < high for name, low, high in stretches)

    if railway.version == 3:
        root = etree.fromstring(write_railml3(railway, plan, chance))
        parts = list(filter(is_held, plan.all_parts()))
        keep_elements(root, {part.name for part in parts}, keeps_relations=keeps_relations)
        add_railml3_borders(root, parts, borders)
    else:
        root = etree.fromstring(write_railml2(railway, plan, chance))
        parts = list(filter(is_held, sections(railway, plan)))
        held = [track for track in file_tracks(railway, plan) if is_held(track.sections[0][1])]
        keep_tracks(root, {track.name for track in held})
        add_railml2_borders(root, held, borders)
    return FileShare(etree.tostring(root), parts)


def named(root, *names):
    return [node for name in names for node in root.iter(f"{{*}}{name}")]


def remove(node):
    node.getparent().remove(node)


def keep_elements(root, kept, *, keeps_relations):
    """Take all other micro elements out of a railML 3 file, and all that lies only on those.

    With `keeps_relations`, the file keeps the relations of the micro level that lead out of it.
    """
    composites = {one.get("id") for one in named(root, "netElement") if named(one, "elementPart")}
    for element in named(root, "netElement"):  # A composite comes after its parts.
        for part in named(element, "elementPart"):
            if part.get("ref") not in kept:
                remove(part)
        if named(element, "elementPart"):
            kept.add(element.get("id"))
        if element.get("id") not in kept:
            remove(element)
    for relation in named(root, "netRelation"):
        ends = {end.get("ref") for end in named(relation, "elementA", "elementB")}
        may_lead_out = keeps_relations and ends.isdisjoint(composites)
        if not (ends <= kept or may_lead_out):
            remove(relation)
    for resource in named(root, "networkResource"):
        if resource.get("ref") not in kept:
            remove(resource)
    for owner in {location.getparent() for location in named(root, *LOCATIONS)}:
        for node in named(owner, "spotLocation", "associatedNetElement"):
            if node.get("netElementRef") not in kept:
                remove(node)
        for location in named(owner, "linearLocation", "areaLocation"):
            if len(location) == 0:
                remove(location)
        if not named(owner, *LOCATIONS):
            remove(owner)


def keep_tracks(root, kept):
    for track in named(root, "track"):
        if track.get("id") not in kept:
            remove(track)
    for reference in named(root, "trackRef"):
        if reference.get("ref") not in kept:
            remove(reference)


def border(name, at, *children, **attributes):
    designator = tag("designator", register="_borders", entry=f"{name} at {at}")
    return etree.fromstring(
        tag("border", *children, designator, id=f"border_{name}_{at}", **attributes)
    )


def add_railml3_borders(root, parts, borders):
    [states] = named(root, "infrastructureState")
    for name, at in borders:
        for part in [part for part in parts if part.track == name and part.low <= at <= part.high][
            :1
        ]:
            spot = tag("spotLocation", netElementRef=part.name, pos=part.pos(at))
            states.addprevious(border(name, at, spot))


def add_railml2_borders(root, held, borders):
    nodes = {node.get("id"): node for node in named(root, "track")}
    for name, at in borders:
        places = [
            (file_track, track)
            for file_track in held
            for track, part in file_track.sections
            if track.name == name and part.low <= at <= part.high
        ]
        for file_track, track in places[:1]:
            [things] = named(nodes[file_track.name], "things")
            things.append(border(name, at, pos=file_track.pos(track, at)))
