"""Answers questions about a finished `Railway`: where things are, and how a train gets there.

Ids, names and mileages go in. Positions, ways, and the objects and profiles along a way come out.
Start with `railway_index.py`, which holds all the lookup tables. From there:

- `catalogue.py` finds an object by id or name, and `places.py` says where it lies.
- `routing.py` finds the shortest way, and `track_objects.py` lists what a train meets on it.
  `costs.py` says what a way costs, and so avoids the tracks that `closures.py` finds closed.
- `stations.py` says what a station covers.

An answer must depend on the railway, and not on how its file was written. So `place_order.py` and
`tie_breaks.py` choose between equal places and equal ways by facts, and by ids only last.

A `coordinate` is always an intrinsic one, from 0 at port 0 of an element to 1 at its port 1.
`forward` means from port 0 towards port 1.
"""
