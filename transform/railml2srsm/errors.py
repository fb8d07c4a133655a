"""What the library raises when it cannot do what was asked."""


class Error(Exception):
    """Base of every exception that railml2srsm raises on purpose."""


class InputError(Error):
    """An input cannot be read, is refused, or is beyond a limit."""


class OutputError(Error):
    """An output cannot be written."""


class UsageError(Error, ValueError):
    """An argument makes no sense, or names something that is not there."""


def unreadable(source: str, cause: str, line: int | None = None) -> InputError:
    """Return the error for a bad input, in the form `file:line: cause`."""
    return InputError(f"{source}:{line}: {cause}" if line else f"{source}: {cause}")


def cause_of(error: OSError) -> str:
    """Return the system's words for a failure, without its number and file name."""
    return (error.strerror or str(error)).lower()
