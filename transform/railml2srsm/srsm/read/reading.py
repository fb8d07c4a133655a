"""From a stored graph to a railway."""

from collections import defaultdict
from functools import cached_property

from msgspec.structs import replace

from railml2srsm.findings import Findings
from railml2srsm.geo.axes import disagrees
from railml2srsm.geo.crs import rough_length
from railml2srsm.mileage.charting import Mark, Ruler, chart
from railml2srsm.model.elements import MileageSystem, travel_paths_of
from railml2srsm.model.geometry import swapped
from railml2srsm.model.locations import Kind, Location, Piece, Run, Runs
from railml2srsm.model.names import Names
from railml2srsm.model.resolved import Header
from railml2srsm.srsm.read.context import Context
from railml2srsm.srsm.read.inference import complete
from railml2srsm.srsm.read.lists import Lists
from railml2srsm.srsm.read.older import translate
from railml2srsm.srsm.read.parsing import Stored
from railml2srsm.srsm.read.things import Things
from railml2srsm.srsm.read.tracks import Tracks
from railml2srsm.srsm.read.triples import TYPE, Triples, indexed, literal_of, term
from railml2srsm.srsm.terms import LOCATION_TYPES, METHODS, UNITS
from railml2srsm.text import metres, plural
from railml2srsm.topology.lines import lines_by_frame, on_earth
from railml2srsm.topology.railway import Railway

_KINDS: dict[str, Kind] = {name: kind for kind, name in LOCATION_TYPES.items()}
_KINDS["loca:ConnectedAreaLocation"] = "area"
_METHODS = {term(name): method for method, name in METHODS.items()}
_UNITS = {term(name): float(size) for size, name in UNITS.items()}


class Reading:
    """One graph, translated if it is older, completed, and read as far as its faults allow."""

    def __init__(self, source: Stored, graph: Triples | None = None) -> None:
        self.findings = Findings({})
        self.graph = graph = graph or indexed(source)
        self.vocabulary = _vocabulary(graph)
        """The properties and classes that the graph uses, in today's terms."""
        self.is_older = translate(graph, self.vocabulary, self.findings)
        self.stored = source
        """What the graph states, in today's terms."""
        if self.is_older:
            self.vocabulary, self.stored = _vocabulary(graph), graph.stored("", source.parsed()[1])
        self.inferred = complete(graph)
        self.context = context = Context(graph, self.findings)
        self.stored.base = context.names.base
        self.tracks, self.things = tracks, things = Tracks(context), Things(context)
        records = {name: things.entity(own, "netElement") for name, own in tracks.subjects.items()}
        entities = things.entities({*tracks.subjects.values(), *tracks.ports})
        # A composite's extent follows from its parts, and is no location of the file.
        records = {
            name: replace(
                record, locations=tuple(n for n in record.locations if not _is_extent(n, name))
            )
            for name, record in records.items()
        }
        originals = tracks.originals(records)
        paths = [p for e in entities if e.kind == "netTravelPath" for p in travel_paths_of(e)]
        joining = tracks.joining(paths)
        self.lists = Lists(context, joining.layout.elements, joining.parts)
        self.locations = self._locations()
        """By their terms, and with those that only describe an element or a port."""
        owned = {
            name
            for e in (*entities, *records.values())
            for own in e.walk()
            for name in own.locations
        }
        names = Names()
        names.lines = dict.fromkeys(context.names.values(), 0)
        version = graph.one(context.names.document, "rx:railmlVersion")
        systems = self._systems()
        self.railway = Railway(
            header=Header(
                source.label,
                "",
                version and literal_of(version)[0],
                (),
                frozenset(context.names.sources.values()),
            ),
            names=names,
            originals=originals,
            relations=[],
            joining=joining,
            levels=tracks.levels(originals),
            devices=tracks.devices(),
            port_names={port: context.names[own] for own, port in tracks.ports.items()},
            entities=entities,
            locations={
                own.name: own
                for s, own in self.locations.items()
                if own.name in owned or self._stands_alone(s)
            },
            systems=systems,
            mileage={},
            geometries=things.geometries(tracks.subjects),
        )
        self.railway.mileage.update(self._mileage())
        self._doubt_lines()

    def _locations(self) -> dict[str, Location]:
        context, graph = self.context, self.graph
        kinds = {s: kind for name, kind in _KINDS.items() for s in context.of_type(name)}
        for subject in self.things.located:
            if subject not in kinds:
                is_long = graph.one(subject, "rlrs:positionedBy", "list:hasNext", "list:hasNext")
                kinds[subject] = "area" if is_long else "spot"
        return {subject: self.lists.location(subject, kind) for subject, kind in kinds.items()}

    @cached_property
    def _describing(self) -> set[str]:
        """The locations of elements and ports."""
        owners = (*self.tracks.subjects.values(), *self.tracks.ports)
        return {own for owner in owners for own in self.graph.all(owner, "loca:relatedLocation")}

    def _stands_alone(self, subject: str) -> bool:
        own = self.graph.facts.get(subject, ())
        is_coordinate = (
            term("railml:IntrinsicCoordinate") in own or term("prov:wasDerivedFrom") in own
        )
        return not is_coordinate and subject not in self._describing

    def _systems(self) -> dict[str, MileageSystem]:
        graph, names = self.graph, self.context.names
        methods = {
            s: graph.one(s, "rx:referencingMethod")
            for s in self.context.of_type("rlrs:LinearElementForLinearReferencing")
        }
        return {
            names[subject]: MileageSystem(
                _METHODS.get(graph.one(method, "rlrs:linearReferencingMethodType") or ""),
                _UNITS.get(graph.one(method, "rlrs:unitOfMeasure") or ""),
            )
            for subject, method in methods.items()
        }

    def _mileage(self) -> dict[str, Runs]:
        """Return the runs that are stated. For a writer that states none, chart the measures."""
        graph, names, railway = self.graph, self.context.names, self.railway
        found: dict[str, Runs] = {}
        for name, subject in self.tracks.subjects.items():
            for run in graph.all(subject, "rx:mileageRun"):
                keys = ("rx:startsAt", "rx:endsAt", "rx:startMeasure", "rx:endMeasure")
                numbers = [n for key in keys if (n := graph.number(run, key)) is not None]
                system = graph.one(run, "rx:inSystem")
                is_linear = name in railway.parts or (
                    name in railway.layout.elements and railway.layout.elements[name].linear
                )
                if (
                    system
                    and is_linear
                    and len(numbers) == 4
                    and 0 <= numbers[0] <= numbers[1] <= 1
                ):
                    found.setdefault(name, {}).setdefault(names[system], []).append(Run(*numbers))
                else:
                    self.context.fault(
                        run, "The mileage run is incomplete, or outside its element."
                    )
        for runs in (runs for own in found.values() for runs in own.values()):
            runs.sort()
        documents = self.context.of_type("netw:TopologyGraph")
        versions = {graph.one(document, "rx:converterVersion") for document in documents}
        if versions and versions.isdisjoint({None, '"0.1.0"'}):
            return found
        charted = {railway.parts[name].whole if name in railway.parts else name for name in found}
        marks: dict[tuple[str, str], list[Mark]] = defaultdict(list)
        changes = {n for e in railway.entities if e.kind == "mileageChange" for n in e.locations}
        spots = [own for own in self.locations.values() if own.kind == "spot" and own.mileage]
        for subject, port in self.tracks.ports.items():
            element = railway.layout.elements.get(port.element)
            if element and element.linear and port.element not in charted:
                at = float(port.number)
                spots.append(
                    replace(
                        self.lists.location(subject, "spot"), pieces=(Piece(port.element, at, at),)
                    )
                )
        for spot in spots:
            is_own = spot.name not in railway.locations or spot.name in changes
            for piece in (piece for piece in spot.pieces[:1] if piece.element not in charted):
                for span in (span for span in spot.mileage if span.system in railway.systems):
                    mark = Mark(piece.begin, span.begin or 0.0, "fixed" if is_own else "object")
                    marks[piece.element, span.system].append(mark)
        for (name, system), own in marks.items():
            ruler = Ruler(railway.layout.elements[name].length, railway.systems[system].unit)
            found.setdefault(name, {})[system] = chart(own, ruler)
        return found

    def _doubt_lines(self) -> None:
        railway = self.railway
        elements = railway.layout.elements
        frames = lines_by_frame(
            elements, railway.entities, railway.locations, railway.geometries, earth=True
        )
        lines = [
            (n, line.points, length)
            for n, line in on_earth(frames).items()
            if (length := elements[n].length)
        ]
        odd = [name for name, points, length in lines if disagrees(points, length)]
        if not odd:
            return
        stated, drawn = sum(row[2] for row in lines), sum(rough_length(row[1]) for row in lines)
        message = (
            f"The lengths and lines of {plural(len(odd), 'element')} disagree. In all,"
            f" {metres(stated)} are"
            f" stated and the lines measure {metres(round(drawn))}. What is stated was kept."
        )
        if abs(sum(rough_length(swapped(row[1])) for row in lines) - stated) < 0.005 * stated:
            message += " It is what the lines measure with their axes swapped."
        self.findings.add("geometry-disagrees", message, odd[0])


def _is_extent(location: str, owner: str) -> bool:
    return location.startswith(owner) and location[len(owner) + 1 :].partition("~")[0] == "extent"


def _vocabulary(graph: Triples) -> set[str]:
    found: set[str] = set()
    for subject, own in graph.facts.items():
        found.update(predicates := own[::2])
        if (types := predicates.count(TYPE)) == 1 and own[0] == TYPE:
            found.add(own[1])
        elif types:
            found.update(graph.all(subject, "rdf:type"))
    return found
