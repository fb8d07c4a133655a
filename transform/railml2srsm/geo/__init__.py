"""Coordinates on the earth: their reference systems, their axis order, lengths and nearness.

In go points and the name of their coordinate reference system (CRS). Out come longitudes and
latitudes, lengths in metres, and what lies near a point. Nothing here knows of railML or RDF.

Start with `crs.py`. `axis_order.py` finds out whether a file has swapped x and y. `grid.py` finds
what is near a point, and `line_index.py` uses it to find the nearest track. `antimeridian.py`
cuts shapes for a map, and `multipart.py` joins them. `datum_shifts.py` tells where PROJ guesses.
"""
