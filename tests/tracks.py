"""Builds small railML files, so that a case reads as a track plan.

    railml("a:100 b:200 c", "a.1=b.0 a.1=c.0 b.0|c.0", signal("s", "a", pos=40))

Elements are `id:length`. Relations join two ends: `=` both ways, `>` from left to right, `<` back,
`|` not navigable, `?` unknown. A relation's id is `nr_a1_b0`.
"""

import io
import re
from pathlib import Path
from xml.sax.saxutils import quoteattr

import railml2srsm

ROOT = Path(__file__).parents[1]
SAMPLE = ROOT / "data" / "sample.xml"
TWIN = ROOT / "data" / "sample-2.5.xml"
BASE = "https://example.org/test#"
NAVIGABILITY = {"=": "Both", ">": "AB", "<": "BA", "|": "None", "?": None}
TURNOUT = "a.1=b.0 a.1=c.0 b.0|c.0"


def tag(kind, /, *children, **attributes):
    """Return an XML element. `xml_lang` is xml:lang, and `from_` is from."""
    pairs = ((k.rstrip("_").replace("xml_", "xml:"), v) for k, v in attributes.items())
    start = kind + "".join(f" {key}={quoteattr(str(v))}" for key, v in pairs if v is not None)
    return f"<{start}>\n{''.join(children)}</{kind}>\n" if children else f"<{start}/>\n"


def mileage(measure, kind="linearCoordinate", system="lps", **attributes):
    return tag(kind, positioningSystemRef=system, measure=measure, **attributes)


def point(x, y, kind="geometricCoordinate", system="gps", **attributes):
    return tag(kind, positioningSystemRef=system, x=x, y=y, **attributes)


def element(name, length=None, *coordinates):
    """Each coordinate is its value and what it holds; a plain number there is a mileage."""
    points = [
        tag(
            "intrinsicCoordinate",
            *(c if isinstance(c, str) else mileage(c) for c in contents),
            id=f"{name}_ic{index}",
            intrinsicCoord=at,
        )
        for index, (at, *contents) in enumerate(coordinates)
    ]
    children = [tag("associatedPositioningSystem", *points)] if points else []
    return tag("netElement", *children, id=name, length=length)


def composite(name, parts, length=None):
    references = (tag("elementPart", ref=part) for part in parts.split())
    return tag("netElement", tag("elementCollectionUnordered", *references), id=name, length=length)


def relation(a, end_a, sign, b, end_b, name=None):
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
    spot = tag(
        "spotLocation",
        *coordinates,
        id=f"{name}_loc",
        netElementRef=on,
        applicationDirection=direction,
        **position,
    )
    return tag("signalIS", spot, id=name)


def piece(on, begin=None, end=None, *coordinates, **attributes):
    bounds = {"posBegin": begin, "posEnd": end}
    return tag("associatedNetElement", *coordinates, netElementRef=on, **bounds, **attributes)


def stretch(name, *pieces, kind="speedSection", area=False, direction=None, more="", **attributes):
    form = "areaLocation" if area else "linearLocation"
    location = tag(form, *pieces, id=f"{name}_loc", applicationDirection=direction)
    return tag(kind, location, more, id=name, **attributes)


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
    """`elements` and `relations` are the short form, or lists of short forms and XML."""

    def each(items, build):
        for item in [items] if isinstance(items, str) else items:
            yield from [item] if item.startswith("<") else map(build, item.split())

    pattern = r"(\w+)(?:\.(\d))?([=<>|?])(\w+)(?:\.(\d))?"
    networks = [
        tag(
            "level", *(tag("networkResource", ref=r) for r in names.split()), descriptionLevel=level
        )
        for level, names in (levels or {}).items()
    ]
    systems = (
        tag("linearPositioningSystem", id="lps", units=units, linearReferencingMethod="absolute"),
        tag("geometricPositioningSystem", id="gps", crsDefinition=crs),
    )
    infrastructure = tag(
        "infrastructure",
        tag(
            "topology",
            tag("netElements", *each(elements, lambda word: element(*word.split(":")))),
            tag(
                "netRelations", *each(relations, lambda w: relation(*re.match(pattern, w).groups()))
            ),
            tag("networks", tag("network", *networks, id="network")),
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
    data = document.encode() if isinstance(document, str) else document
    return railml2srsm.convert(io.BytesIO(data), **{"base": BASE} | options)


def codes(result):
    return [finding.code for finding in result.findings]


def line_with(document, text):
    return document[: document.index(text)].count("\n") + 1


def turtle(result, format="turtle"):
    output = io.BytesIO()
    result.write(output, format=format)
    return output.getvalue()
