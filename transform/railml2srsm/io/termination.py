"""Lets a process that is told to end remove its drafts and engines first."""

import signal
import sys
from typing import NoReturn

_ENDING = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


def unwind_on_signals() -> None:
    """Turn SIGTERM and SIGHUP into `SystemExit`. Under nohup, SIGHUP stays ignored."""
    for number in _ENDING:
        if number == signal.SIGTERM or signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _unwind)


def _unwind(number: int, _: object) -> NoReturn:
    for other in _ENDING:  # A second one must not cut the cleaning short.
        signal.signal(other, signal.SIG_IGN)
    sys.exit(128 + number)
