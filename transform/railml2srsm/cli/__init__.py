"""The command: arguments and terminal output."""

import gc
import os
import signal
import sys
from typing import NoReturn

import click

from railml2srsm.cli.commands import railml2srsm
from railml2srsm.cli.terminal import complain
from railml2srsm.errors import Error, cause_of


def main() -> NoReturn:
    """Run the command. Whatever goes wrong ends in one line, and in no traceback."""
    signal.signal(signal.SIGTERM, _terminate)
    try:
        with railml2srsm.make_context("railml2srsm", sys.argv[1:]) as context:
            code = railml2srsm.invoke(context)
        sys.stdout.flush()
    except click.exceptions.Exit as end:
        code = end.exit_code
    except click.ClickException as error:
        error.show()
        code = 2
    except BrokenPipeError:
        _drop_output()
        code = 141
    except (Error, OSError) as error:
        _drop_output()
        complain(f"cannot write: {cause_of(error)}" if isinstance(error, OSError) else str(error))
        code = 2
    except KeyboardInterrupt:
        complain("interrupted")
        code = 130
    gc.freeze()  # Spares Python a last search for cycles among all that was imported.
    sys.exit(code)


def _terminate(number: int, _: object) -> NoReturn:
    """Unwind, so that unfinished drafts are removed."""
    sys.exit(128 + number)


def _drop_output() -> None:
    """Keep Python from flushing to a broken standard output again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
