"""Joins the lines of an element's parts."""

from railml2srsm.model.geometry import Frame, Geometry, Point
from railml2srsm.topology.joining import Part


def joined_lines(
    parts: dict[str, Part], geometries: dict[str, list[Geometry]]
) -> dict[str, list[Geometry]]:
    """Return the lines of the joined elements, in each frame in which all their parts have one."""
    chains: dict[str, list[tuple[Part, dict[Frame, Geometry]]]] = {}
    for name, part in parts.items():
        lines = {line.frame: line for line in reversed(geometries.get(name, ())) if line.along}
        chains.setdefault(part.whole, []).append((part, lines))
    return {
        whole: [
            _line(frame, [(part, lines[frame]) for part, lines in chain])
            for frame in sorted(chain[0][1])
            if all(frame in lines for _, lines in chain)
        ]
        for whole, chain in chains.items()
    }


def _line(frame: Frame, chain: list[tuple[Part, Geometry]]) -> Geometry:
    stops: list[tuple[float, Point]] = []
    for index, (part, line) in enumerate(chain):
        points, along = line.points, line.along
        # A drawing need not run the way its element does. Where it meets its neighbour shows.
        before = stops[-1][1:] if stops else ()
        after = chain[index + 1][1].points if index + 1 < len(chain) else ()
        near, far = (points[-1], points[0]) if part.is_reversed else (points[0], points[-1])
        if (far in before and near not in before) or (
            not stops and near in (after[0], after[-1]) and far not in (after[0], after[-1])
        ):
            along = tuple(1 - at for at in along)
        placed = sorted(zip(map(part.at, along), points, strict=True), key=lambda stop: stop[0])
        stops += placed[1:] if placed[0][1] in before else placed
    return Geometry(frame, "LINESTRING", tuple(p for _, p in stops), tuple(t for t, _ in stops))
