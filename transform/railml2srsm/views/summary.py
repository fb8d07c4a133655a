"""A conversion in a few figures and lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum

from railml2srsm.findings import Finding, count
from railml2srsm.model.elements import Level
from railml2srsm.text import metres, plural
from railml2srsm.topology.railway import Railway


@dataclass(frozen=True, slots=True)
class Summary:
    """What was read and joined."""

    railml_version: str | None
    micro_elements: int
    joined_elements: int
    coarse_elements: int
    relations: int
    entities: int
    locations: int
    length: float | None
    """Of all micro elements that have one, in metres."""

    def rows(self) -> list[tuple[str, str]]:
        """Return headings with their text."""
        read = [
            plural(self.micro_elements, "micro element"),
            f"{self.coarse_elements:,} meso or macro" if self.coarse_elements else "",
            plural(self.relations, "relation"),
            plural(self.entities, "entity"),
            plural(self.locations, "location"),
        ]
        length = "no lengths" if self.length is None else metres(self.length)
        return [
            (
                "read",
                f"railML {self.railml_version or '(no version)'}: {', '.join(filter(None, read))}",
            ),
            (
                "joined",
                f"{self.micro_elements:,} into {plural(self.joined_elements, 'element')}, {length}",
            ),
        ]


def summarize(railway: Railway) -> Summary:
    """Count what a railway holds."""
    joined = railway.micro_elements()
    micro = sum(element.level == Level.MICRO for element in railway.originals.values())
    relations = sum(entity.kind == "netRelation" for entity in railway.entities)
    lengths = [element.length for element in joined if element.length is not None]
    return Summary(
        railway.header.version,
        micro,
        len(joined),
        len(railway.originals) - micro,
        relations,
        len(railway.entities) - relations,
        len(railway.locations),
        round(fsum(lengths), 6) if lengths else None,
    )


def tally(findings: Sequence[Finding], errors: str = "error") -> str:
    """Return the number of findings by severity, as in `2 errors, 1 warning`."""
    counts = [
        plural(count(findings, "error"), errors),
        plural(count(findings, "warning"), "warning"),
    ]
    if infos := count(findings, "info"):
        counts.append(f"{infos:,} info")
    return ", ".join(counts)
