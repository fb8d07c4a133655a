"""Merges several railways into one, by finding where their tracks meet and where they overlap.

Each railway is a *source*, and is known by its *stem*, which is usually the name of its file. In
the merged network, the stem comes before each of its names: `north:sig_1`.

- An *open end* is an end of a track that meets nothing and has no buffer stop.
- A *seam* is an element of length 0 where the tracks of two sources continue each other.
- *Shared track* is track that several sources hold. That of the source whose stem comes first is
  the *keeper*, and any other is a *copy*.

`union.py` puts the sources side by side, and `connecting.py` makes one railway of that. Start
reading there. It calls these groups of modules:

| Job | Start at | With the help of |
|---|---|---|
| Pair open ends | `seams.py` | `open_ends`, `keys`, `links`, `end_geometry`, `junction_borders` |
| Find shared track | `overlaps.py` | `runs`, `landmarks`, `lockstep`, `evidence` |
| Keep it once | `folding.py` | `images`, `cutting`, `rewiring`, `moving`, `retiring`, `bypass` |
| Connect at switches | `junction_cuts.py` | `linked_connections`, `linked_relations` |
| Count its objects once | `duplicates.py` | `same_objects`, `same_uuids`, `statements` |
| Count its values once | `shared_values.py` | `shared_systems`, `shared_states`, `coverage` |
| Carry railML 2 values on | `change_points.py` | `railml2_tracks` |
| Connect the levels | `levels.py` | |
| Put the seams in | `seam_elements.py` | |
"""
