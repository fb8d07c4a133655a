"""What the tests of plans and diagrams share: variants of the sample, and ways to read an SVG."""

import re

from lxml import etree

from tests.tracks import SAMPLE

SAMPLE_TEXT = SAMPLE.read_text(encoding="utf-8")
NO_DRAWING = re.sub("<visualizations>.*</visualizations>", "", SAMPLE_TEXT, flags=re.DOTALL)
NO_COORDINATES = re.sub("<geometricCoordinate [^>]*>", "", NO_DRAWING)


def drawn_paths(network, style, **draw_options):
    """Draw a plan, and return its paths of one style by their id, or else by their number."""
    root = etree.fromstring(network.draw(**draw_options).svg)
    paths = root.findall(f"{{*}}path[@class='{style}']")
    return {path.get("data-id") or i: path for i, path in enumerate(paths)}


def points_of(path):
    """Return the points that a path moves or draws a line to, as x and y."""
    pairs = re.findall(r"[ML](-?[\d.]+) (-?[\d.]+)", path.get("d"))
    return [(float(x), float(y)) for x, y in pairs]
