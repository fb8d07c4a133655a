"""Builds small railML 2 files. `tests/tracks.py` does the same for railML 3.

    document(track("a", 100, end=link("a>b")), track("b", 200, begin=link("b>a")))

Every builder returns XML as a string. Further keywords become attributes, as in `tag`.
"""

from tests.tracks import tag


def link(name, **attributes):
    """Return a `connection`. `x>y` has the id `x_y`, and refers to the connection `y>x`."""
    source, target = name.split(">")
    return tag("connection", id=f"{source}_{target}", ref=f"{target}_{source}", **attributes)


def track(
    name, length, *contents, begin="", end="", junctions="", start=0, abs_pos=None, **attributes
):
    """Return a `track` with the objects in `contents` on it.

    `begin` and `end` are what stands at its ends, such as a `link`, and `junctions` are its
    switches and crossings. `start` is the `pos` of its begin, and `abs_pos` the mileage there.
    """
    abs_pos_at_end = abs_pos + length if abs_pos else abs_pos
    topology = tag(
        "trackTopology",
        tag("trackBegin", begin, id=f"{name}_begin", pos=start, absPos=abs_pos),
        tag("trackEnd", end, id=f"{name}_end", pos=start + length, absPos=abs_pos_at_end),
        tag("connections", junctions),
    )
    objects = tag("ocsElements", tag("things", *contents))
    return tag("track", topology, objects, id=name, **attributes)


def document(*tracks, ocps="", rest="", version="2.4"):
    """Return a whole file. `ocps` are its operation control points; `rest` follows them all."""
    infrastructure = tag(
        "infrastructure", tag("tracks", *tracks), tag("operationControlPoints", ocps)
    )
    return tag("railml", infrastructure, rest, version=version)
