"""The state that all modules share while one graph is read."""

from collections import defaultdict

from railml2srsm.findings import FindingLog
from railml2srsm.srsm.read.inference import RuleNote
from railml2srsm.srsm.read.names import TermNames
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, term

LINEAR_ELEMENT_TYPES = ("topo:LinearElement", "topo:BoundaryElement")
ELEMENT_TYPES = (*LINEAR_ELEMENT_TYPES, "topo:NonlinearElement")


class ReadContext:
    """A graph with its inferred triples, indexed by class, and the faults found in it so far."""

    def __init__(self, graph: TripleIndex, findings: FindingLog) -> None:
        self.graph = graph
        self.findings = findings
        self.rule_notes: list[RuleNote] = []
        """The faults again, in the form that `check` reports."""
        self.instances = _instances_by_class(graph)
        """The subjects of each class, by the term of the class."""
        documents = self.of_type("netw:TopologyGraph")
        self.names = TermNames(graph, documents, self.of_type(*ELEMENT_TYPES))

    def of_type(self, *class_names: str) -> list[str]:
        """Return the instances of some classes, each once."""
        subjects: list[str] = []
        for name in class_names:
            subjects += self.instances.get(term(name), ())
        return list(dict.fromkeys(subjects))

    def report_fault(self, subject: str, message: str, rule: str | None = None) -> None:
        """Add a finding on what is wrong with a resource.

        `check` reports it too: as a breach of `rule`, or else by the code of the finding.
        """
        self.findings.add("graph-fault", message, self.names[subject])
        self.rule_notes.append(RuleNote(rule or "graph-fault", subject, message))


def _instances_by_class(graph: TripleIndex) -> dict[str, list[str]]:
    instances: dict[str, list[str]] = defaultdict(list)
    for subject, row in graph.rows.items():
        # Most subjects have one class, in their first triple. This shortcut spares them a search.
        if row and row[0] == TYPE and row.count(TYPE) == 1:
            instances[row[1]].append(subject)
        else:
            for class_term in graph.objects(subject, "rdf:type"):
                instances[class_term].append(subject)
    return instances
