"""What is said on standard error. Colour and progress bars appear on a terminal only."""

import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO

import click

from railml2srsm.errors import InputError, OutputError
from railml2srsm.findings import Finding, grouped_by_code
from railml2srsm.text import printable

_COLOURS = {"error": "red", "warning": "yellow", "info": "cyan"}
_EXAMPLES = 3
_BAR_STEPS = 1000


def source_of(argument: str) -> str | IO[bytes]:
    """Return the input that an argument stands for."""
    if argument == "-" and sys.stdin is None:
        raise InputError("standard input: cannot be read: it is closed")
    return sys.stdin.buffer if argument == "-" else argument


def styled(text: str, colour: str | None = None, *, bold: bool = False) -> str:
    """Return text that is safe to show, in colour."""
    return click.style(printable(text), fg=colour, bold=bold or None)


def say(line: str = "") -> None:
    """Show a line. All of the user's text in it must have passed through `styled`."""
    _tell(line + "\n")


def _tell(text: str) -> None:
    try:
        click.echo(text, nl=False, err=True, color=False if os.environ.get("NO_COLOR") else None)
    except OSError:  # That nobody listens is no reason to stop.
        silence(2)


def silence(number: int) -> None:
    """Point a file descriptor at nothing."""
    os.dup2(os.open(os.devnull, os.O_RDWR), number)


def put(text: str) -> None:
    """Write data to standard output: as UTF-8, or for a terminal without control characters."""
    output = standard_output()
    if output.isatty():
        click.echo("\n".join(map(printable, re.split("\r?\n", text))), nl=False)
    else:
        output.write(text.encode(errors="backslashreplace"))


def standard_output() -> IO[bytes]:
    """Return standard output, which the caller may have closed."""
    if sys.stdout is None:
        raise OutputError("standard output: cannot be written: it is closed")
    return sys.stdout.buffer


def show_errors(findings: Sequence[Finding]) -> int:
    """Show what was left out of a file, and return the exit code for that."""
    errors = [finding for finding in findings if finding.severity == "error"]
    show_findings(errors, everything=False)
    return int(bool(errors))


def complain(message: str) -> None:
    """Show why something could not be done."""
    say(f"{styled('error:', 'red', bold=True)} {printable(message)}")


def warn(message: str) -> None:
    """Show that something was done otherwise than the user may expect."""
    say(f"{styled('warning:', 'yellow', bold=True)} {printable(message)}")


def show_findings(findings: Sequence[Finding], *, everything: bool, error: str = "error") -> None:
    """Show findings by code, with their count. Those that say the same share one line."""
    for group in grouped_by_code(findings):
        first = group[0]
        word = error if first.severity == "error" else first.severity
        heading = f"  {styled(word, _COLOURS[first.severity], bold=True)} {printable(first.code)}"
        heading += f" ({len(group):,})" if group[1:] else ""
        alike: dict[object, list[Finding]] = {}
        for index, finding in enumerate(group):
            alike.setdefault(index if everything else finding.message, []).append(finding)
        shown = list(alike.values())[: None if everything else _EXAMPLES]
        if len(alike) == 1:
            say(f"{heading}: {_line(group)}")
            continue
        say(f"{heading}:")
        for same in shown:
            say(f"    {_line(same)}")
        if rest := len(group) - sum(map(len, shown)):
            say(f"    and {rest:,} more; -v shows all")


def _line(same: list[Finding]) -> str:
    places = [finding.where for finding in same[:_EXAMPLES] if finding.where]
    if places and same[_EXAMPLES:]:
        places.append(f"{len(same) - _EXAMPLES:,} more")
    return printable(same[0].message + (f" [{'; '.join(places)}]" if places else ""))


@contextmanager
def progress(*, hidden: bool) -> Iterator[Callable[[str, float], None]]:
    """Yield a function that is told what is being done and what share is done."""
    if hidden or not sys.stderr.isatty():
        yield lambda *_: None
        return
    bar = click.progressbar(length=_BAR_STEPS, file=sys.stderr, show_eta=False, width=30)

    def advance(label: str, share: float) -> None:
        bar.label = f"{printable(label):18}"
        bar.update(int(share * _BAR_STEPS) - bar.pos)

    try:
        yield advance
    finally:
        clear_progress()
        _steer("\033[?25h")  # The bar hides the cursor.


def clear_progress() -> None:
    """Make room for a line of text where a progress bar may stand."""
    if sys.stderr.isatty():
        _steer("\r\033[K")


def _steer(code: str) -> None:
    with suppress(OSError):  # The terminal may have hung up.
        click.echo(code, err=True, nl=False)
