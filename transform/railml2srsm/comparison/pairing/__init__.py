"""Finds which track and which object of the old state is which of the new one.

- `alignment` pairs the tracks, as `corridor`s. It knows a track by its `marks`. Where the states
  differ, it needs `growth`, with its `seeds`, `candidates` and `alignment_score`.
- `overlay` lays both states on the corridors, so that places can be compared. `rings` turns those
  that have no end, and `offsets` fits those whose length has changed.
- `object_matching` pairs the objects, by their `likeness`. `targets` resolves their references.
- `symmetry` says where the tracks could have been paired otherwise.
"""
