"""Works out what a railML file means: levels, geometries, lengths, mileage and positions.

In goes a `StatedFile`, which has everything as the file states it. Out comes a `ResolvedFile`, in
which every location lies on its elements at intrinsic coordinates. Nothing is connected or joined
yet. Whatever had to be assumed or left out on the way is a finding.

Start reading at `resolver.py`, which calls the other modules in their order.
"""
