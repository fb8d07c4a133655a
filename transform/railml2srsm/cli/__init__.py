"""The command `railml2srsm`.

Arguments go in. Data comes out on standard output or in files, messages on standard error, and an
exit code. Each command has a module of its name, with its options and its work; `commands.py` lists
them. Start at `table.py`, which is short and typical.

A command imports what it needs only when it runs, so that `--help` answers at once.
"""

from railml2srsm.cli.entry_point import main

__all__ = ["main"]
