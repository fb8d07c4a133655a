"""Reads railML, in all its versions and with the habits of its exporters.

In goes a file of railML 2 or 3. Out comes a `ResolvedFile`, the same for all versions, which
`topology/` then connects. There are two steps:

1. `reader.py` streams through the XML, and gathers what it states in a `Draft` (`draft.py`). It
   uses `v2/` and `v3/` for what differs between the versions, and `xml/` for what does not.
2. `resolve/` works out the lengths, mileage and positions that those statements mean.

Start reading at `read_railml` in `reader.py`.
"""
