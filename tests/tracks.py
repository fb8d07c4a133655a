"""Builds small railML 3 files, so that a case reads as a track plan.

    railml("a:100 b:200 c", "a.1=b.0 a.1=c.0 b.0|c.0", signal("s", "a", pos=40))

Elements are `id:length`. Relations join two ends: `=` both ways, `>` from left to right, `<` back,
`|` not navigable, `?` unknown. A relation's id is `nr_a1_b0`.

Every builder returns XML as a string. Further keywords become attributes, as in `tag`.
"""

import io
import re
from pathlib import Path
from xml.sax.saxutils import quoteattr

import railml2srsm

ROOT = Path(__file__).parents[1]
SAMPLE = ROOT / "data" / "sample.xml"
TWIN = ROOT / "data" / "sample-2.5.xml"
"""The sample's railway, written as railML 2."""
BASE = "https://example.org/test#"
NAVIGABILITY = {"=": "Both", ">": "AB", "<": "BA", "|": "None", "?": None}
TURNOUT = "a.1=b.0 a.1=c.0 b.0|c.0"
"""The relations of a turnout with its toe on a, and its branches on b and c."""
LOOP = f"{TURNOUT} b.1=d.0 c.1=d.0 b.1|c.1"
"""The relations of a passing loop: from a to d, over either b or c."""

_SHORT_RELATION = re.compile(r"(\w+)(?:\.(\d))?([=<>|?])(\w+)(?:\.(\d))?")


def tag(kind, /, *children, **attributes):
    """Return an XML element. An attribute whose value is None is left out.

    Write `xml_lang` for xml:lang, and a trailing underscore where a name is taken, as in `from_`.
    """
    start = kind
    for keyword, value in attributes.items():
        if value is not None:
            name = keyword.rstrip("_").replace("xml_", "xml:")
            start += f" {name}={quoteattr(str(value))}"
    return f"<{start}>\n{''.join(children)}</{kind}>\n" if children else f"<{start}/>\n"


def mileage(measure, kind="linearCoordinate", system="lps", **attributes):
    """Return a linear coordinate, by default in the system that `railml` declares."""
    return tag(kind, positioningSystemRef=system, measure=measure, **attributes)


def point(x, y, kind="geometricCoordinate", system="gps", **attributes):
    """Return a geometric coordinate, by default in the system that `railml` declares."""
    return tag(kind, positioningSystemRef=system, x=x, y=y, **attributes)


def element(name, length=None, *coordinates):
    """Return a `netElement` with intrinsic coordinates, whose ids are `<name>_ic0` and so on.

    Each coordinate is a tuple of its value and what it holds: XML, or a number for a mileage. So
    `(0, 500)` puts the element's begin at mileage 500.
    """
    intrinsic_coordinates = []
    for index, (at, *contents) in enumerate(coordinates):
        contents_xml = [item if isinstance(item, str) else mileage(item) for item in contents]
        intrinsic_coordinates.append(
            tag("intrinsicCoordinate", *contents_xml, id=f"{name}_ic{index}", intrinsicCoord=at)
        )
    children = [tag("associatedPositioningSystem", *intrinsic_coordinates)] if coordinates else []
    return tag("netElement", *children, id=name, length=length)


def composite(name, parts, length=None):
    """Return a `netElement` with unordered parts, whose ids are separated by spaces."""
    references = (tag("elementPart", ref=part) for part in parts.split())
    return tag("netElement", tag("elementCollectionUnordered", *references), id=name, length=length)


def relation(a, end_a, sign, b, end_b, name=None):
    """Return a `netRelation` between ends of a and b. `sign` is a key of NAVIGABILITY."""
    return tag(
        "netRelation",
        tag("elementA", ref=a),
        tag("elementB", ref=b),
        id=name or f"nr_{a}{end_a or ''}_{b}{end_b or ''}",
        positionOnA=end_a,
        positionOnB=end_b,
        navigability=NAVIGABILITY[sign],
    )


def signal(name, on, *coordinates, direction=None, **position):
    """Return a `signalIS` whose spot `<name>_loc` is at a `pos` or `intrinsicCoord`."""
    spot = tag(
        "spotLocation",
        *coordinates,
        id=f"{name}_loc",
        netElementRef=on,
        applicationDirection=direction,
        **position,
    )
    return tag("signalIS", spot, id=name)


def signals(**places):
    """Return a signal for each keyword, whose value is its element and its `pos`."""
    return [signal(name, on, pos=pos) for name, (on, pos) in places.items()]


def buffer_stop(name, on, pos, *children):
    """Return a `bufferStop` whose spot `<name>_loc` is at a `pos`."""
    spot = tag("spotLocation", id=f"{name}_loc", netElementRef=on, pos=pos)
    return tag("bufferStop", spot, *children, id=name)


def piece(on, begin=None, end=None, *coordinates, **attributes):
    """Return a piece of a `stretch`: an element from `begin` to `end` in metres, or all of it."""
    bounds = {"posBegin": begin, "posEnd": end}
    return tag("associatedNetElement", *coordinates, netElementRef=on, **bounds, **attributes)


def stretch(name, *pieces, kind="speedSection", area=False, direction=None, more="", **attributes):
    """Return an object with the linear or area location `<name>_loc`, and the children `more`."""
    form = "areaLocation" if area else "linearLocation"
    location = tag(form, *pieces, id=f"{name}_loc", applicationDirection=direction)
    return tag(kind, location, more, id=name, **attributes)


def _expand(items, build_from_short_form):
    """Return as XML a string or a list of strings, each of which is XML or short forms."""
    if isinstance(items, str):
        items = [items]
    expanded = []
    for item in items:
        if item.startswith("<"):
            expanded.append(item)
        else:
            expanded += map(build_from_short_form, item.split())
    return expanded


def _element_from_short_form(text):
    return element(*text.split(":"))


def _relation_from_short_form(text):
    return relation(*_SHORT_RELATION.match(text).groups())


def _level(description_level, names):
    resources = [tag("networkResource", ref=name) for name in names.split()]
    return tag("level", *resources, descriptionLevel=description_level)


def railml(
    elements="",
    relations="",
    *objects,
    levels=None,
    units="m",
    crs=None,
    topology="",
    rest="",
    version="3.2",
):
    """Return a whole file, with `objects` as its functional infrastructure.

    `elements` and `relations` are the short form, or lists of short forms and XML. `levels` lists
    the elements of each level, as in `{"Meso": "a b"}`. `units` belongs to the linear positioning
    system `lps`, and `crs` to the geometric one, `gps`. `topology` is further XML inside the
    topology, and `rest` is further XML after the infrastructure.
    """
    levels_xml = [_level(level, names) for level, names in (levels or {}).items()]
    systems = (
        tag("linearPositioningSystem", id="lps", units=units, linearReferencingMethod="absolute"),
        tag("geometricPositioningSystem", id="gps", crsDefinition=crs),
    )
    infrastructure = tag(
        "infrastructure",
        tag(
            "topology",
            tag("netElements", *_expand(elements, _element_from_short_form)),
            tag("netRelations", *_expand(relations, _relation_from_short_form)),
            tag("networks", tag("network", *levels_xml, id="network")),
            topology,
        ),
        tag("functionalInfrastructure", tag("objects", *objects)),
    )
    return tag(
        "railML",
        tag("common", tag("positioning", tag("systems", *systems))),
        infrastructure,
        rest,
        xmlns=f"https://www.railml.org/schemas/{version}",
        version=version,
    )


def convert(document, **options):
    """Convert a document that is given as text or bytes, by default with BASE as its base."""
    data = document.encode() if isinstance(document, str) else document
    options.setdefault("base", BASE)
    return railml2srsm.convert(io.BytesIO(data), **options)


def codes(result):
    """Return the codes of a result's findings, in their order."""
    return [finding.code for finding in result.findings]


def line_with(document, text):
    """Return the number of the first line of a document that has a text, counting from 1."""
    return document[: document.index(text)].count("\n") + 1


def turtle(result, format="turtle"):
    """Return the bytes that a network writes, as Turtle or in another format."""
    output = io.BytesIO()
    result.write(output, format=format)
    return output.getvalue()


def reloaded(network, format="turtle"):
    """Write a network, and load what was written."""
    return railml2srsm.load(io.BytesIO(turtle(network, format)))
