"""`diff`, and the `Diff` that it returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from railml2srsm.api.network import Network, unwrap
from railml2srsm.comparison.all_changes import DiffOptions
from railml2srsm.comparison.change import Change
from railml2srsm.io.output import PathLike
from railml2srsm.model import garbage_collection
from railml2srsm.options import DEFAULT_TOLERANCE, require_tolerance
from railml2srsm.pipeline.change_report import ChangeReport
from railml2srsm.pipeline.comparison import find_changes, open_for_comparison
from railml2srsm.pipeline.network_data import NetworkData
from railml2srsm.srsm.read.stored_graph import GraphSource
from railml2srsm.text import SHOWN_IN_NOTEBOOK, first_lines
from railml2srsm.views import html
from railml2srsm.views.table_formats import as_dataframe

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Diff:
    """The changes from an old state of a railway to a new one. `diff` returns one.

    Attributes:
        changes: A `Change` for each thing that differs. Those of the tracks come first.
        notes: A sentence for each thing that could not be compared, and for each place where a
            symmetric layout leaves open which track is which.

    Example:
        >>> import railml2srsm
        >>> railml2srsm.diff("data/sample.xml", "data/sample-later.xml").changes[0].sentence
        'signal B1 was removed'
    """

    changes: list[Change]
    _states: tuple[NetworkData, NetworkData] = field(compare=False)
    notes: list[str] = field(default_factory=list)

    def table(self) -> "pd.DataFrame":
        """Return the changes as a table.

        Returns:
            A DataFrame with a row for each change, and the fields of `Change` as its columns.

        Raises:
            Error: pandas is not installed.

        Example:
            >>> import railml2srsm
            >>> changes = railml2srsm.diff("data/sample.xml", "data/sample-later.xml").table()
            >>> changes[["kind", "type", "old"]]
                  kind          type        old
            0  removed      signalIS     sig_b1
            1    moved      signalIS     sig_k1
            2  changed  speedSection  sps_birch
        """
        return as_dataframe(self._report.as_table())

    def save(self, path: PathLike) -> None:
        """Write the changes to a file, whole or not at all.

        Args:
            path: A `.json` or `.csv` file, or an `.html` page with the changes on the track plan.

        Raises:
            UsageError: The path has another extension.
            OutputError: The file cannot be written, or is an input that was given as a path.

        Example:
            >>> import railml2srsm
            >>> railml2srsm.diff("data/sample.xml", "data/sample-later.xml").save("changes.html")
        """
        self._report.save(path)

    @property
    def _report(self) -> ChangeReport:
        return ChangeReport(self.changes, self.notes, *self._states)

    def __repr__(self) -> str:
        report = self._report
        changes = "\n  ".join([report.heading(), *first_lines(report.sentences())])
        return "\n".join([changes, *first_lines(report.note_lines())])

    def _repr_html_(self) -> str:
        rows = [(change.kind, change.sentence) for change in self.changes[:SHOWN_IN_NOTEBOOK]]
        notes = [("note", note) for note in self.notes[:SHOWN_IN_NOTEBOOK]]
        return html.fact_table([("diff", self._report.heading()), *rows, *notes])


def diff(
    old: "GraphSource | Network",
    new: "GraphSource | Network",
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    mileage: bool = False,
    coordinates: bool = False,
) -> Diff:
    """Tell what has changed on the ground between two states of a railway.

    The tracks, their passages, and all that the objects state are compared. Ids, splits,
    orientations and drawings do not count. Mileage and coordinates count only if you ask for them.

    Args:
        old: The earlier state, as a railML file of any version, an sRSM graph or a network.
        new: The later state, of any of these kinds.
        tolerance: The metres by which a place or a length may differ and still be the same.
        mileage: Whether to report a new kilometring too, as one change for each stretch.
        coordinates: Whether to report a new survey too, as one change for each stretch.

    Returns:
        What was added, removed, moved, turned or changed.

    Raises:
        InputError: One of the two cannot be read, or has no micro level.
        UsageError: The tolerance is negative or not finite.

    Example:
        >>> import railml2srsm
        >>> railml2srsm.diff("data/sample.xml", "data/sample-later.xml")
        3 changes.
          signal B1 was removed
          signal K1 moved 30 m towards Birch Hill
          speed section sps_birch changed: maxSpeed is 80, and was 60
    """
    require_tolerance(tolerance)
    with garbage_collection.paused():
        old_state = open_for_comparison(unwrap(old))
        new_state = open_for_comparison(unwrap(new))
        options = DiffOptions(tolerance, mileage, coordinates)
        found = find_changes(old_state, new_state, options)
        return Diff(found.changes, (old_state, new_state), found.notes)
