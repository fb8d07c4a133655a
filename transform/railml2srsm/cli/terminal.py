"""Prints data to standard output, and messages to standard error.

Colour and progress bars appear on a terminal only. Control characters in a user's text are spelled
out, so that a name in a file cannot steer the terminal. So is what the terminal's encoding lacks.
"""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO

import click

from railml2srsm.errors import InputError, OutputError
from railml2srsm.findings import NOT_RUN, Finding, grouped_by_code
from railml2srsm.io.terminal_text import for_terminal, show_document
from railml2srsm.text import printable

_COLOURS = {"error": "red", "warning": "yellow", "info": "cyan"}
_MOST_EXAMPLES = 3
"""Without `-v`, so many messages are shown for each code, and so many places for each message."""
_BAR_STEPS = 1000
_WARNINGS_ALWAYS_SHOWN = ("course-disagrees", "datum-shift")
"""These are shown even where only errors are, since the answer may well be wrong."""

STDOUT_DESCRIPTOR, _STDERR_DESCRIPTOR = 1, 2
_ESCAPE = "\033"
_SHOW_CURSOR, _CLEAR_LINE = "\033[?25h", "\r\033[K"


def source_of(argument: str) -> str | IO[bytes]:
    """Return the input that an argument stands for: a path, or for `-` standard input."""
    if argument == "-" and sys.stdin is None:
        raise InputError("standard input: cannot be read: it is closed")
    return sys.stdin.buffer if argument == "-" else argument


def styled(text: str, colour: str | None = None, *, bold: bool = False) -> str:
    """Return text that is safe to show, in colour."""
    return click.style(printable(text), fg=colour, bold=bold or None)


def say(line: str = "") -> None:
    """Show a message. All of the user's text in it must have passed through `styled`."""
    colour = False if os.environ.get("NO_COLOR") else None  # None leaves the choice to click.
    if sys.stderr.isatty():
        line = _ESCAPE.join(map(for_terminal, line.split(_ESCAPE)))  # Our colours must stay.
    try:
        click.echo(line + "\n", nl=False, err=True, color=colour)
    except OSError:  # That nobody listens is no reason to stop.
        silence(_STDERR_DESCRIPTOR)


def silence(descriptor: int) -> None:
    """Point a file descriptor at nothing."""
    os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)


def print_data(text: str) -> None:
    """Write data to standard output: as UTF-8, or for a terminal in the form that it can show."""
    output = standard_output()
    document = text.encode(errors="backslashreplace")
    if output.isatty():
        show_document(document, output, "standard output")
    else:
        output.write(document)


def as_shown(text: str, stream: IO[str] | None) -> str:
    """Return one line as it will appear on a stream, so that it can be padded to a width."""
    line = printable(text)
    return for_terminal(line) if stream and stream.isatty() else line


def standard_output() -> IO[bytes]:
    """Return standard output, which the caller may have closed."""
    if sys.stdout is None:
        raise OutputError("standard output: cannot be written: it is closed")
    return sys.stdout.buffer


def show_errors(findings: Sequence[Finding], *, verbose: bool = False) -> int:
    """Show what was left out of a file, and return the exit code for that.

    A few warnings are shown too, and with `verbose` every finding is.
    """
    errors = [finding for finding in findings if finding.severity == "error"]
    warnings = [finding for finding in findings if finding.code in _WARNINGS_ALWAYS_SHOWN]
    show_findings(findings if verbose else errors + warnings, everything=verbose)
    return 1 if errors else 0


def show_failure(message: str) -> None:
    """Show why something could not be done."""
    say(f"{styled('error:', 'red', bold=True)} {printable(message)}")


def show_warning(message: str) -> None:
    """Show that something was done otherwise than the user may expect."""
    say(f"{styled('warning:', 'yellow', bold=True)} {printable(message)}")


def show_findings(
    findings: Sequence[Finding], *, everything: bool, word_for_error: str = "error"
) -> None:
    """Show findings under their codes: `everything` one by one, or else a few of each."""
    for group in grouped_by_code(findings):
        heading = _heading(group, word_for_error)
        lines = [[finding] for finding in group] if everything else _grouped_by_message(group)
        if len(lines) == 1:
            say(f"{heading}: {_message_with_places(group)}")
            continue
        say(f"{heading}:")
        shown = lines if everything else lines[:_MOST_EXAMPLES]
        for line in shown:
            say(f"    {_message_with_places(line)}")
        left_out = len(group) - sum(map(len, shown))
        if left_out:
            say(f"    and {left_out:,} more; -v shows all")


def _heading(group: list[Finding], word_for_error: str) -> str:
    severity, code = group[0].severity, group[0].code
    word = word_for_error if severity == "error" and code != NOT_RUN else severity
    heading = f"  {styled(word, _COLOURS[severity], bold=True)} {printable(code)}"
    return f"{heading} ({len(group):,})" if len(group) > 1 else heading


def _grouped_by_message(findings: list[Finding]) -> list[list[Finding]]:
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(finding.message, []).append(finding)
    return list(groups.values())


def _message_with_places(findings: list[Finding]) -> str:
    """Return one line for findings that have the same message."""
    message = findings[0].message
    places = [finding.where for finding in findings[:_MOST_EXAMPLES] if finding.where]
    if not places:
        return printable(message)
    if len(findings) > _MOST_EXAMPLES:
        places.append(f"{len(findings) - _MOST_EXAMPLES:,} more")
    return printable(f"{message} [{'; '.join(places)}]")


@contextmanager
def progress_bar(*, hidden: bool) -> Iterator[Callable[[str, float], None]]:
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
        _send_control_code(_SHOW_CURSOR)  # The bar hides the cursor.


def clear_progress() -> None:
    """Make room for a line of text where a progress bar may stand."""
    if sys.stderr.isatty():
        _send_control_code(_CLEAR_LINE)


def _send_control_code(code: str) -> None:
    with suppress(OSError):  # The terminal may have hung up.
        click.echo(code, err=True, nl=False)
