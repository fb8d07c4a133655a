"""Merges several railways into one, by finding the places where their tracks meet.

Each railway is a *source*, and is known by its *stem*, which is usually the name of its file. In
the merged network, the stem comes before each of its names: `north:sig_1`. An *open end* is an end
of a track that meets nothing and has no buffer stop. A *seam* is a pair of open ends that meet.

In go the railways, and perhaps the user's own list of seams. Out comes one `Description`.
`pipeline/merge.py` calls the modules in this order:

1. `open_ends.py` finds each source's open ends, and what is stated about them.
2. `seams.py` decides which of them meet. Start reading there.
3. `links.py` adds the seams that the user has listed.
4. `union.py` puts the sources and the seams together.
"""
