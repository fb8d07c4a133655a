"""Finds which track and which object of the old state is which of the new one.

| Job | Start at | With the help of |
|---|---|---|
| Pair the tracks, as `corridor`s | `alignment` | `marks`, `alignment_side`, `alignment_score` |
| Do so where the states differ | `growth` | `seeds`, `candidates`, `landmark_kinds` |
| Compare places | `overlay_pair` | `overlay`, `rings`, `offsets`, `common_ground` |
| Pair the objects | `object_matching` | `likeness`, `targets` |
| Say what is left open | `symmetry` | |
"""
