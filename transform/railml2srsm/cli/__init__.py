"""The command: arguments and terminal output."""

import gc
import io
import os
import sys
from contextlib import suppress
from typing import NoReturn

import click

from railml2srsm.cli.commands import railml2srsm
from railml2srsm.cli.terminal import complain, say, silence
from railml2srsm.errors import Error, cause_of
from railml2srsm.io.termination import unwind_on_signals
from railml2srsm.text import printable


def main() -> NoReturn:
    """Run the command. Whatever goes wrong ends in one line, and in no traceback."""
    unwind_on_signals()
    for number, stream in enumerate((sys.stdin, sys.stdout, sys.stderr)):
        if stream is None:  # It is closed. No file of ours may take its number.
            silence(number)
    sys.stderr = sys.stderr or open(os.devnull, "w", encoding="utf-8", errors="ignore")  # noqa: PTH123, SIM115
    code, cause = _run()
    if cause:
        complain(cause)
    gc.freeze()  # Spares Python a last search for cycles among all that was imported.
    sys.exit(code)


def _run() -> tuple[int, str | None]:
    try:
        with railml2srsm.make_context("railml2srsm", sys.argv[1:]) as context:
            code = railml2srsm.invoke(context)
        if sys.stdout:
            sys.stdout.flush()
    except click.exceptions.Exit as end:
        return end.exit_code, None
    except click.ClickException as error:
        error.show(text := io.StringIO())
        say("\n".join(map(printable, text.getvalue().rstrip().split("\n"))))
        return 2, None
    except KeyboardInterrupt:
        return 130, "interrupted"
    except Exception as error:
        with suppress(OSError):
            silence(1)  # Else Python would flush to a broken one again as it exits.
        return (141, None) if isinstance(error, BrokenPipeError) else (2, _sentence(error))
    return code, None


def _sentence(error: Exception) -> str:
    if isinstance(error, Error):
        return str(error)
    if isinstance(error, MemoryError) or "failed to map segment" in str(error):
        return "ran out of memory"
    if isinstance(error, OSError):
        return f"cannot write: {cause_of(error)}"
    return f"internal error, please report it: {error!r}"
