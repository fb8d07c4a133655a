"""Writes features as GeoJSON (RFC 7946), which is always in longitude and latitude on WGS 84."""

import json
from collections.abc import Iterable
from typing import IO

from railml2srsm.views.map_geometry import cut_at_antimeridian
from railml2srsm.views.maps import Feature


def write_geojson(features: Iterable[Feature], file: IO[bytes]) -> None:
    """Write the features one by one. Of those that share an `id`, the first has it as its own."""
    file.write(b'{"type": "FeatureCollection", "features": [')
    separator = b"\n"
    used_ids: set[str | None] = {None}
    for feature in features:
        name = feature.properties["id"]
        geometry = feature.shape.geometry
        members = {
            "type": "Feature",
            "id": name,
            "geometry": cut_at_antimeridian(geometry) if geometry else None,
            "properties": feature.properties,
        }
        if name in used_ids:  # A location has a row for each of its pieces.
            del members["id"]
        used_ids.add(name)
        text = json.dumps(members, ensure_ascii=False)
        file.write(separator + text.encode(errors="backslashreplace"))
        separator = b",\n"
    file.write(b"\n]}\n")
