"""Writes a railway as railML 3, by a given cut plan.

Objects, their locations and the relations at junctions have the same ids for every cut plan.
An object at a plain joint is put on either of the two parts, by chance.
"""

from itertools import pairwise

from tests.tracks import element, mileage, piece, point, railml, relation, tag

SWITCH_TYPES = {"single slip": "singleSwitchCrossing", "double slip": "doubleSwitchCrossing"}
SECOND_SYSTEM = tag(
    "linearPositioningSystem", id="lps2", units="m", linearReferencingMethod="absolute"
)


def write_railml3(railway, cut_plan, chance):
    writer = Railml3Writer(railway, cut_plan, chance)
    elements = []
    for track in railway.tracks:
        elements += [writer.element(track, part) for part in cut_plan.parts[track.name]]
    elements += [writer.composite(composite) for composite in railway.composites]
    relations = [text for track in railway.tracks for text in writer.plain_joints(track)]
    relations += [text for junction in railway.junctions for text in writer.relations(junction)]
    objects = [writer.ground_object(ground_object) for ground_object in railway.objects]
    objects += [
        writer.device(junction) for junction in railway.junctions if junction.kind != "joint"
    ]
    objects += [
        writer.mileage_change(track)
        for track in railway.tracks
        if track.jump and track.jump.is_mileage_change
    ]
    objects.append(closures(railway))
    levels = {"Micro": " ".join(part.name for part in cut_plan.all_parts())}
    for level in ("Meso", "Macro"):
        levels[level] = " ".join(
            composite.name for composite in railway.composites if composite.level == level
        )
    text = railml(elements, relations, *objects, levels=levels, crs="EPSG:4326")
    return text.replace("</systems>", SECOND_SYSTEM + "</systems>").encode()


def closures(railway):
    states = [
        tag(
            "elementState",
            id=f"{track.name}_state",
            refersToElement=f"{track.name}_track",
            value="closed",
        )
        for track in railway.tracks
        if track.is_closed
    ]
    march = tag("period", from_="2027-03-01T00:00:00", to="2027-04-01T00:00:00")
    works = tag("validityTime", march)
    states.append(
        tag("elementState", works, id="works", refersToElement="short_track", value="disabled")
    )
    return tag("infrastructureState", *states, id="states")


def relation_name(junction, a, b):
    return f"{junction.name}_" + "_".join(sorted([a.name, b.name]))


def measures_at(track, part, at):
    """Return the measures that a part states at one of its posts or ends."""
    if at in (part.low, part.high):
        measures = [mileage(track.mileage(at, after_jump=at == part.low))]
        if track.has_second_mileage:
            measures.append(mileage(track.second_mileage(at), system="lps2"))
        return measures
    if track.jumps_at(at) and not track.jump.is_mileage_change:
        return [mileage(track.mileage(at)), mileage(track.mileage(at, after_jump=True))]
    return []


def passages(junction):
    """Return each pair of a west and an east track with its sign, the straight ones first."""
    west, east = junction.west, junction.east
    if junction.kind in ("joint", "turnout"):
        return [(a, junction.passage, b) for a in west for b in east]
    first, second = {"crossing": "||", "single slip": "=|", "double slip": "=="}[junction.kind]
    straight = [(west[0], "=", east[0]), (west[1], "=", east[1])]
    return [*straight, (west[0], first, east[1]), (west[1], second, east[0])]


class Railml3Writer:
    def __init__(self, railway, cut_plan, chance):
        self.railway, self.cut_plan, self.chance = railway, cut_plan, chance

    def element(self, track, part):
        if not track.is_measured:
            return element(part.name)
        places = [at for at in (0, *track.posts, track.length) if part.low <= at <= part.high]
        coordinates = []
        for at in sorted(places, key=part.pos):
            first, *others = measures_at(track, part, at) or [""]
            position = point(*track.lonlat(at))
            if at in (part.low, part.high):
                coordinates.append((part.coordinate(at), first, *others, position))
            else:
                coordinates.append((part.coordinate(at), first, position))
                coordinates += [(part.coordinate(at), other) for other in others]
        return element(part.name, part.length, *coordinates)

    def composite(self, composite):
        names = composite.members
        if composite.level == "Meso":
            names = []
            for stretch in composite.members:
                names += [part.name for part, _, _ in self.cut_plan.pieces(stretch)]
        if not composite.is_ordered:
            members = [tag("elementPart", ref=name) for name in names]
            return tag("netElement", tag("elementCollectionUnordered", *members), id=composite.name)
        members = [
            tag("elementPart", ref=name, sequence=number) for number, name in enumerate(names, 1)
        ]
        return tag("netElement", tag("elementCollectionOrdered", *members), id=composite.name)

    def relation(self, a, sign, b, name):
        """Relate two ports, with either of them as A."""
        if self.chance.random() < 0.5:
            return relation(*a, sign, *b, name=name)
        return relation(*b, {">": "<", "<": ">"}.get(sign, sign), *a, name=name)

    def plain_joints(self, track):
        for west, east in pairwise(self.cut_plan.parts[track.name]):
            ports = [(part.name, round(part.coordinate(west.high))) for part in (west, east)]
            yield self.relation(ports[0], "=", ports[1], f"nr_{east.name}")

    def port(self, junction, track):
        at = track.length if track in junction.west else 0
        [part] = self.cut_plan.parts_at(track, at)
        return part.name, round(part.coordinate(at))

    def relations(self, junction):
        pairs = passages(junction)
        for side in (junction.west, junction.east):
            if len(side) > 1:
                pairs.append((side[0], "|", side[1]))
        for a, sign, b in pairs:
            ports = self.port(junction, a), self.port(junction, b)
            yield self.relation(ports[0], sign, ports[1], relation_name(junction, a, b))

    def device(self, junction):
        if junction.kind == "turnout":
            return self.turnout(junction)
        track = junction.west[0]
        children = [self.spot(f"{junction.name}_spot", track, track.length)]
        for number, (a, sign, b) in enumerate(passages(junction)):
            if sign == "=":
                kind = "straightBranch" if number < 2 else "turningBranch"
                children.append(
                    tag(
                        kind,
                        netRelationRef=relation_name(junction, a, b),
                        branchingSpeed=95 - 20 * number,
                    )
                )
        if junction.kind == "crossing":
            return tag("crossing", *children, id=junction.name)
        return tag("switchIS", *children, id=junction.name, type=SWITCH_TYPES[junction.kind])

    def turnout(self, junction):
        [toe], legs = sorted([junction.west, junction.east], key=len)
        south, north = sorted(legs, key=lambda leg: leg.north[1])
        if toe in junction.west:
            left, right = north, south
            spot = self.spot(f"{junction.name}_spot", toe, toe.length, "normal")
        else:
            left, right = south, north
            spot = self.spot(f"{junction.name}_spot", toe, 0, "reverse")
        courses = {}
        if junction.straight is left:
            courses = {"continueCourse": "left", "branchCourse": "right"}
        if junction.straight is right:
            courses = {"continueCourse": "right", "branchCourse": "left"}
        return tag(
            "switchIS",
            spot,
            tag(
                "leftBranch",
                netRelationRef=relation_name(junction, toe, left),
                branchingSpeed=45,
                joiningSpeed=55,
                length=25,
            ),
            tag(
                "rightBranch",
                netRelationRef=relation_name(junction, toe, right),
                branchingSpeed=65,
                joiningSpeed=35,
            ),
            id=junction.name,
            type="ordinarySwitch",
            **courses,
        )

    def mileage_change(self, track):
        at, name = track.jump.at, f"{track.name}_change"
        parts = self.cut_plan.parts_at(track, at)
        sides = [
            ("west", parts[0], track.mileage(at)),
            ("east", parts[-1], track.mileage(at, after_jump=True)),
        ]
        spots = [
            tag(
                "spotLocation",
                mileage(measure),
                id=f"{name}_{side}",
                netElementRef=part.name,
                pos=part.pos(at),
            )
            for side, part, measure in sides
        ]
        before, after = ("west", "east") if track.mileage_step > 0 else ("east", "west")
        return tag(
            "mileageChange",
            *spots,
            id=name,
            type="gap" if track.jump.by > 0 else "overlap",
            from_=f"{name}_{before}",
            to=f"{name}_{after}",
        )

    def spot(self, name, track, at, direction=None, side=None, *, with_mileage=False):
        parts = self.cut_plan.parts_at(track, at)
        # What states its mileage at a jump belongs to the west side, whose measure it has.
        part = parts[0] if side and track.jumps_at(at) else self.chance.choice(parts)
        beside = [mileage(track.mileage(at))] if with_mileage else []
        if side:
            beside = [
                mileage(track.mileage(at), lateralSide=part.as_written(side), lateralDistance=2.5)
            ]
        return tag(
            "spotLocation",
            *beside,
            id=name,
            netElementRef=part.name,
            pos=part.pos(at),
            applicationDirection=part.as_written(direction),
        )

    def pieces(self, ground_object, stretches):
        pieces = []
        for stretch in stretches:
            pieces += [(stretch.track, *row) for row in self.cut_plan.pieces(stretch)]
        for number, (track, part, begin, end) in enumerate(pieces, 1):
            if not ground_object.has_bounds:
                yield piece(part.name)
                continue
            beside = [
                mileage(track.mileage(at), kind, lateralSide=part.as_written(ground_object.side))
                for kind, at in (("linearCoordinateBegin", begin), ("linearCoordinateEnd", end))
                if ground_object.side
            ]
            sequence = number if ground_object.is_numbered else None
            yield piece(part.name, part.pos(begin), part.pos(end), *beside, sequence=sequence)

    def ground_object(self, ground_object):
        name, values = ground_object.name, dict(ground_object.values)
        children = [
            tag("name", name=text, language=language) for language, text in ground_object.labels
        ]
        children += [
            tag("designator", register=key, entry=text) for key, text in ground_object.designators
        ]
        for number, spot in enumerate(ground_object.spots):
            place = spot.track, spot.at, spot.direction, spot.side
            is_station = ground_object.kind == "operationalPoint"
            children.append(self.spot(f"{name}_spot{number}", *place, with_mileage=is_station))
        if ground_object.path:
            first, _, _ = self.cut_plan.pieces(ground_object.path[0])[0]
            values["mainDirection"] = first.as_written(ground_object.main_direction)
            pieces, direction = (
                self.pieces(ground_object, ground_object.path),
                first.as_written(ground_object.direction),
            )
            children.append(
                tag("linearLocation", *pieces, id=f"{name}_path", applicationDirection=direction)
            )
        if ground_object.area:
            children.append(
                tag(
                    "areaLocation",
                    *self.pieces(ground_object, ground_object.area),
                    id=f"{name}_area",
                )
            )
        if ground_object.composite:
            children.append(location_on_composite(ground_object))
        if ground_object.profile:
            children.append(tag("validForSpeedProfile", ref=ground_object.profile))
        if ground_object.signals:
            signals = [tag("ownsSignal", ref=signal) for signal in ground_object.signals]
            children.append(tag("opEquipment", *signals))
        return tag(ground_object.kind, *children, id=name, **values)


def location_on_composite(ground_object):
    name = f"{ground_object.name}_on_composite"
    if ground_object.kind == "trainDetectionElement":
        return tag(
            "spotLocation",
            id=name,
            netElementRef=ground_object.composite,
            intrinsicCoord=0.3,
            applicationDirection="normal",
        )
    form = "linearLocation" if ground_object.kind == "line" else "areaLocation"
    return tag(form, piece(ground_object.composite), id=name)
