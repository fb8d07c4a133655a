"""Builds small railML 2 files."""

from tests.tracks import tag


def link(name, **attributes):
    """The connection `x>y` refers to the connection `y>x`."""
    here, there = name.split(">")
    return tag("connection", id=f"{here}_{there}", ref=f"{there}_{here}", **attributes)


def track(name, length, *contents, begin="", end="", junctions="", start=0, km=None, **attributes):
    topology = tag(
        "trackTopology",
        tag("trackBegin", begin, id=f"{name}_begin", pos=start, absPos=km),
        tag("trackEnd", end, id=f"{name}_end", pos=start + length, absPos=km and km + length),
        tag("connections", junctions),
    )
    return tag(
        "track", topology, tag("ocsElements", tag("things", *contents)), id=name, **attributes
    )


def document(*tracks, ocps="", rest="", version="2.4"):
    infrastructure = tag(
        "infrastructure", tag("tracks", *tracks), tag("operationControlPoints", ocps)
    )
    return tag("railml", infrastructure, rest, version=version)
