"""What the library raises when it cannot do what was asked."""

import pickle
from collections.abc import Iterator
from contextlib import contextmanager


class Error(Exception):
    """The base of every exception that railml2srsm raises on purpose.

    Its text is one line for the user, with the cause and, where there is one, the file.

    Example:
        >>> import railml2srsm
        >>> try:
        ...     railml2srsm.convert("data/missing.xml")
        ... except railml2srsm.Error as error:
        ...     print(error)
        data/missing.xml: cannot be read: no such file or directory
    """


class InputError(Error):
    """An input cannot be read, is refused, or is beyond a limit.

    Example:
        >>> import railml2srsm
        >>> railml2srsm.convert("data/missing.xml")
        Traceback (most recent call last):
        railml2srsm.errors.InputError: data/missing.xml: cannot be read: no such file or directory
    """


class OutputError(Error):
    """An output cannot be written. A file that was there is left as it was.

    Example:
        >>> import railml2srsm
        >>> railml2srsm.convert("data/sample.xml").write("data/sample.xml")
        Traceback (most recent call last):
        railml2srsm.errors.OutputError: data/sample.xml: is an input, and is never overwritten; ...
    """


class UsageError(Error, ValueError):
    """An argument makes no sense, or names something that is not there. It is a `ValueError` too.

    Example:
        >>> import railml2srsm
        >>> railml2srsm.convert("data/sample.xml", join="some")
        Traceback (most recent call last):
        railml2srsm.errors.UsageError: join must be one of all, within, none, not 'some'
    """


def unreadable(source: str, cause: str, line: int | None = None) -> InputError:
    """Return the error for a bad input, in the form `file:line: cause`."""
    return InputError(f"{source}:{line}: {cause}" if line else f"{source}: {cause}")


def cause_of(error: OSError) -> str:
    """Return the system's words for a failure, without its number and file name."""
    return (error.strerror or str(error)).lower()


@contextmanager
def picklable_errors() -> Iterator[None]:
    """Let an `Error` leave a `with` block without its causes, if one of them cannot be pickled.

    Dask pickles an error with its causes. If that fails, as it does for those of lxml, the caller
    gets a plain `Exception`. Nothing is lost with a cause, since our text tells it.
    """
    try:
        yield
    except Error as error:
        if not _has_picklable_causes(error):
            error.__cause__ = error.__context__ = None
        raise


def _has_picklable_causes(error: BaseException) -> bool:
    for cause in {error.__cause__, error.__context__}:
        if cause is None:
            continue
        try:
            pickle.loads(pickle.dumps(cause))
        except Exception:  # Pickling runs the code of the cause's class, which may raise anything.
            return False
        if not _has_picklable_causes(cause):
            return False
    return True
