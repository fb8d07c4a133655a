"""Lets a process that is told to end clean up first.

By default, SIGTERM and SIGHUP end Python at once. Raised as `SystemExit`, they run every `finally`
and `with` block, which removes half-written files and stops the SHACL engines.
"""

import signal
import sys
from typing import NoReturn

# Windows has no SIGHUP.
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_SIGNAL_EXIT_BASE = 128
"""Shells report a process that a signal has ended with this exit code plus the signal's number."""


def unwind_on_signals() -> None:
    """Turn SIGTERM and SIGHUP into `SystemExit`. Under nohup, SIGHUP stays ignored."""
    for number in _ENDING_SIGNALS:
        if number == signal.SIGTERM or signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _raise_system_exit)


def _raise_system_exit(received: int, _frame: object) -> NoReturn:
    for number in _ENDING_SIGNALS:  # A second signal must not cut the cleaning short.
        signal.signal(number, signal.SIG_IGN)
    sys.exit(_SIGNAL_EXIT_BASE + received)
