"""Answers questions about a finished `Railway`: where things are, and how a train gets there.

Ids, names and mileages go in. Positions, ways, and the objects and profiles along a way come out.
Start with `railway_index.py`, which holds all the lookup tables. From there:

- `catalogue.py` finds an object by id or name, and `places.py` says where it lies.
- `router.py` finds the shortest way on a date, with the search in `routing.py`. It avoids what
  `closures.py` finds closed, and is stopped by `buffer_stops.py`. `no_way.py` says why one
  is missing.
- `wayside.py` holds what lies along a way: `track_objects.py`, `profiles.py` and `speed_limits.py`.
- `stations.py` says what a station covers.

An answer must depend on the railway, and not on how its file was written. So `place_order.py` and
`tie_breaks.py` choose between equal places and equal ways by facts, and by ids only last.

A `coordinate` is always an intrinsic one, from 0 at port 0 of an element to 1 at its port 1.
`forward` means from port 0 towards port 1.
"""
