"""Counts what a conversion read and joined, and puts the figures into words."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import fsum

from railml2srsm.findings import Finding
from railml2srsm.model.elements import Level
from railml2srsm.model.precision import MICROMETRE_DIGITS
from railml2srsm.text import format_metres, plural
from railml2srsm.topology.railway import Railway


@dataclass(frozen=True, slots=True)
class Summary:
    """What was read and joined. The names of the fields are keys of the JSON report."""

    railml_version: str | None
    micro_elements: int
    """Before joining."""
    joined_elements: int
    """The micro elements after joining."""
    coarse_elements: int
    """The meso and macro elements."""
    relations: int
    entities: int
    """Not counting the relations."""
    locations: int
    length: float | None
    """Of all micro elements that have one, in metres."""
    what: str = ""
    """What was read, if not railML."""

    def rows(self) -> list[tuple[str, str]]:
        """Return the lines of the summary, each as a heading and its text."""
        counts = [plural(self.micro_elements, "micro element")]
        if self.coarse_elements:
            counts.append(f"{self.coarse_elements:,} meso or macro")
        is_railml = not self.what
        if self.relations or is_railml:
            counts.append(plural(self.relations, "relation"))
        counts += [plural(self.entities, "entity"), plural(self.locations, "location")]
        source = self.what or f"railML {self.railml_version or '(no version)'}"
        length = "no lengths" if self.length is None else format_metres(self.length)
        joined = f"{self.micro_elements:,} into {plural(self.joined_elements, 'element')}, {length}"
        return [("read", f"{source}: {', '.join(counts)}"), ("joined", joined)]


def summarize(railway: Railway, *, is_graph: bool = False) -> Summary:
    """Count what a railway holds. `is_graph` says that it was read from RDF, not from railML."""
    joined = railway.micro_elements()
    micro_count = sum(
        1 for element in railway.original_elements.values() if element.level == Level.MICRO
    )
    relation_count = sum(1 for entity in railway.entities if entity.kind == "netRelation")
    return Summary(
        railml_version=railway.header.version,
        micro_elements=micro_count,
        joined_elements=len(joined),
        coarse_elements=len(railway.original_elements) - micro_count,
        relations=relation_count,
        entities=len(railway.entities) - relation_count,
        locations=len(railway.locations),
        length=_sum_of_known(element.length for element in joined),
        what="an sRSM graph" if is_graph else "",
    )


def summarize_merge(railway: Railway, source_count: int) -> Summary:
    """Count what a merged network holds. Each seam is one of its micro elements."""
    seams = [name for name in railway.layout.elements if railway.is_seam(name)]
    what = f"{plural(source_count, 'source')} with {plural(len(seams), 'seam')}"
    return replace(summarize(railway), what=what)


def _sum_of_known(lengths: Iterable[float | None]) -> float | None:
    """Return the sum of the lengths that are known, or None if none is."""
    known_lengths = [length for length in lengths if length is not None]
    return round(fsum(known_lengths), MICROMETRE_DIGITS) if known_lengths else None


def format_counts(
    findings: Mapping[str, int] | Sequence[Finding], error_word: str = "error"
) -> str:
    """Return the number of findings by severity, as in `2 errors, 1 warning`.

    `findings` are the findings themselves, or their counts by severity.
    """
    if isinstance(findings, Mapping):
        counts = Counter(findings)
    else:
        counts = Counter(finding.severity for finding in findings)
    text = f"{plural(counts['error'], error_word)}, {plural(counts['warning'], 'warning')}"
    if counts["info"]:
        text += f", {counts['info']:,} info"
    return text
