"""A conversion in a few figures and lines."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from math import fsum

from railml2srsm.findings import Finding
from railml2srsm.model.elements import Level
from railml2srsm.text import format_metres, plural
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
    what: str = ""
    """What was read, if not railML."""

    def rows(self) -> list[tuple[str, str]]:
        """Return headings with their text."""
        read = [
            plural(self.micro_elements, "micro element"),
            f"{self.coarse_elements:,} meso or macro" if self.coarse_elements else "",
            plural(self.relations, "relation") if self.relations or not self.what else "",
            plural(self.entities, "entity"),
            plural(self.locations, "location"),
        ]
        what = self.what or f"railML {self.railml_version or '(no version)'}"
        length = "no lengths" if self.length is None else format_metres(self.length)
        return [
            (
                "read",
                f"{what}: {', '.join(filter(None, read))}",
            ),
            (
                "joined",
                f"{self.micro_elements:,} into {plural(self.joined_elements, 'element')}, {length}",
            ),
        ]


def summarize(railway: Railway, *, is_graph: bool = False) -> Summary:
    """Count what a railway holds."""
    joined = railway.micro_elements()
    micro = sum(element.level == Level.MICRO for element in railway.original_elements.values())
    relations = sum(entity.kind == "netRelation" for entity in railway.entities)
    lengths = [element.length for element in joined if element.length is not None]
    return Summary(
        railway.header.version,
        micro,
        len(joined),
        len(railway.original_elements) - micro,
        relations,
        len(railway.entities) - relations,
        len(railway.locations),
        round(fsum(lengths), 6) if lengths else None,
        "an sRSM graph" if is_graph else "",
    )


def summarize_merge(sources: Sequence[Summary], seams: int) -> Summary:
    """Count what a merged network holds."""
    micro, joined, *rest = (sum(astuple(own)[index] for own in sources) for index in range(1, 7))
    lengths = [own.length for own in sources if own.length is not None]
    what = f"{plural(len(sources), 'source')} with {plural(seams, 'seam')}"
    coarse, relations, entities, locations = rest
    length = round(fsum(lengths), 6) if lengths else None
    return Summary(
        None, micro + seams, joined + seams, coarse, relations, entities, locations, length, what
    )


def format_counts(counts: Mapping[str, int] | Sequence[Finding], errors: str = "error") -> str:
    """Return the number of findings by severity, as in `2 errors, 1 warning`."""
    found = Counter(counts if isinstance(counts, Mapping) else (own.severity for own in counts))
    infos = f", {found['info']:,} info" if found["info"] else ""
    return f"{plural(found['error'], errors)}, {plural(found['warning'], 'warning')}{infos}"
