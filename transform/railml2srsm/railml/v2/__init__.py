"""Turns railML 2's tracks and connections into elements and relations like those of railML 3.

In railML 2 a track runs on through its switches, and everything on it has a `pos`: the metres along
the track. In railML 3, and in the draft that this package fills, an element ends at every switch.

While the file is read, `tracks` collects each track with what stands on it, and
`passenger_information` reads the timetable's annotations. The rest happens once the whole file is
known. Start with `track_network`, which runs these steps:

1. `cut_track` cuts each track into elements, and works out their mileage, with any
   `mileageChange`.
2. `connections` finds which ends of elements meet, and where trains can pass.
3. `object_locations` locates the objects; `change_points` finds how far a speed or gradient holds,
   by the rules of `topology/change_stretches.py`.

When the coordinates are resolved too, `switches` makes a device of each switch and crossing.
`course` tells the left branch from the right, at need with the help of `planarity`.
"""
