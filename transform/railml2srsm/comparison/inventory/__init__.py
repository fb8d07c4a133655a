"""Lists what one state of a railway has, in the form in which `diff` compares it.

Start with `state`, which gathers the work of the others:

- `tracks` makes one track of all that lies between two junctions.
- `items` has the plain values that stand for an object and its place.
- `exclusions` is the one table of what is not compared.
- `statements` gives what an object states, and `item_places` where it lies.
- `landmarks` gives the mileage and the coordinates along a track.
- `item_words` says what an object is called.
"""
