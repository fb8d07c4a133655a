"""Runs the command, and turns whatever goes wrong into one line and an exit code."""

import gc
import io
import os
import sys
from contextlib import suppress
from typing import NoReturn

import click

from railml2srsm.cli.commands import railml2srsm
from railml2srsm.cli.terminal import STDOUT_DESCRIPTOR, say, show_failure, silence
from railml2srsm.errors import Error, cause_of
from railml2srsm.io.termination import unwind_on_signals
from railml2srsm.text import printable

_COULD_NOT_BE_DONE = 2
# A shell reports a process that a signal has ended as 128 plus the signal's number.
_INTERRUPTED = 130
_BROKEN_PIPE = 141


def main() -> NoReturn:
    """Run the command. It never ends in a traceback."""
    unwind_on_signals()
    _stand_in_for_closed_streams()
    code, failure = _run()
    if failure:
        show_failure(failure)
    gc.freeze()  # Spares Python a last search for cycles among all that was imported.
    sys.exit(code)


def _stand_in_for_closed_streams() -> None:
    """Otherwise the first file that we open would take a closed stream's number, and its output."""
    for descriptor, stream in enumerate((sys.stdin, sys.stdout, sys.stderr)):
        if stream is None:
            silence(descriptor)
    sys.stderr = sys.stderr or open(os.devnull, "w", encoding="utf-8", errors="ignore")  # noqa: PTH123, SIM115


def _run() -> tuple[int, str | None]:
    """Return the exit code, and why the command failed if that is still to be said."""
    try:
        with railml2srsm.make_context("railml2srsm", sys.argv[1:]) as context:
            code = railml2srsm.invoke(context)
        if sys.stdout:
            sys.stdout.flush()
    except click.exceptions.Exit as end:
        return end.exit_code, None
    except click.ClickException as error:
        _show_usage_error(error)
        return _COULD_NOT_BE_DONE, None
    except KeyboardInterrupt:
        return _INTERRUPTED, "interrupted"
    except Exception as error:
        with suppress(OSError):
            silence(STDOUT_DESCRIPTOR)  # Else Python would flush to a broken one again as it exits.
        if isinstance(error, BrokenPipeError):
            return _BROKEN_PIPE, None
        return _COULD_NOT_BE_DONE, _explain(error)
    return code, None


def _show_usage_error(error: click.ClickException) -> None:
    """Show click's message. It quotes the arguments, so control characters are spelled out."""
    text = io.StringIO()
    error.show(text)
    say("\n".join(map(printable, text.getvalue().rstrip().split("\n"))))


def _explain(error: Exception) -> str:
    if isinstance(error, Error):
        return str(error)
    # The second is what importing a native library says when memory is short.
    if isinstance(error, MemoryError) or "failed to map segment" in str(error):
        return "ran out of memory"
    if isinstance(error, OSError):
        return f"cannot write: {cause_of(error)}"
    return f"internal error, please report it: {error!r}"
