"""Reads and writes files safely, without knowing what they say of a railway.

For reading, start with `sources.py`, which makes chunks of bytes of a path or a file, packed or
not. `text_encodings.py` turns those into UTF-8, and `values.py` parses numbers and dates.
`limits.py` says which inputs are too large. `folders.py` finds inputs, and `spreadsheets.py` reads
CSV.

For writing, start with `output.py`, which never leaves half a file behind. `termination.py` lets it
clean up when the process is told to end.

`terminal_text.py` makes output safe for a terminal.
`paths.py` makes a path fit to be sent to another process.
"""
