"""Finds out from which source each resource of a stored merge comes.

Most resources lie below the base of their source. A UUID or a blank node does not. But a merge is
written source by source, so such a resource belongs to the source of the resources before it.
"""

from collections.abc import Iterator

from railml2srsm.srsm.read.names import TermNames
from railml2srsm.srsm.read.triples import TripleIndex


def subjects_with_sources(graph: TripleIndex) -> Iterator[tuple[str, str, str]]:
    """Yield the term, the name and the stem of the source of each subject of a merged graph."""
    documents = [subject for subject, _ in graph.by_property(["rx:sourceName"])["rx:sourceName"]]
    roots = {subject for subject, _ in graph.by_property(["rx:mergedFrom"])["rx:mergedFrom"]}
    names = TermNames(graph, [*documents, *roots], [])
    stems = set(names.sources.values())
    stem_of_document = {f"<{base.removesuffix('#')}>": stem for base, stem in names.sources.items()}
    stem = min(stems)
    for subject in graph.rows:
        prefix, colon, _ = names[subject].partition(":")
        stem = prefix if colon and prefix in stems else stem_of_document.get(subject, stem)
        yield subject, names[subject], stem
