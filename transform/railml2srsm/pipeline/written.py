"""The outcome of writing a graph, a map or a table."""

from dataclasses import dataclass

from railml2srsm.findings import Finding


@dataclass(frozen=True)
class Written:
    """What there is to say about a file that was written."""

    count: int
    """The number of its triples, features or rows."""
    findings: tuple[Finding, ...] = ()
    """What it lacks. These are findings of the file, and never join those of the network."""
    remarks: tuple[str, ...] = ()
    """Why an option has had no effect on it."""
