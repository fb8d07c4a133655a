"""Works out which mileage is where on a net element.

Mileage, or kilometrage, is the position along a railway line as its posts show it. One value of
it is a *measure*. It is not simply a distance: it may fall along an element, and it *jumps* where
a line has been shortened (a gap) or lengthened (an overlap, in which measures occur twice).

In go the measures that a file states at single points of an element. Out comes a list of
`MileageRun`: the stretches of the element over which the mileage runs evenly.

Start with `calibration.py`, which builds the runs with the help of `scale.py` and
`jump_sides.py`. `runs.py` looks up places and measures in them.
"""
