"""What people look at: summaries, tables, maps, track plans and line diagrams.

A converted railway goes in, mostly as a `RailwayIndex`, and rows, maps, SVG or HTML come out.
Nothing here changes the railway. Start with the module for the output that concerns you:

- `summary.py`: the figures that a conversion prints.
- `tables.py`: rows and columns, which `table_formats.py` turns into a DataFrame, CSV or text,
  `workbooks.py` into an Excel file, and `geo_tables.py` into a GeoDataFrame.
- `maps.py`: the features of a map, which `geojson.py` and `geopackage.py` write. Their shapes come
  from `map_geometry.py`, and their CRS from `georeference.py`.
- `plan/`: the track plan.
- `route_diagram.py`: the line diagram of a route, drawn with the symbols of the plan.
- `html.py`: the pages and notebook fragments around these. `viewer.js` pans and zooms a plan.
"""
