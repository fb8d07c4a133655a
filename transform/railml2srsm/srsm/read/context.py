"""The state that all modules share while one graph is read."""

from railml2srsm.findings import FindingLog
from railml2srsm.srsm.read.inference import RuleNote
from railml2srsm.srsm.read.names import TermNames
from railml2srsm.srsm.read.triples import TripleIndex, term

LINEAR_ELEMENT_TYPES = ("topo:LinearElement", "topo:BoundaryElement")
ELEMENT_TYPES = (*LINEAR_ELEMENT_TYPES, "topo:NonlinearElement")


class ReadContext:
    """A graph with its inferred triples, indexed by class, and the faults found in it so far."""

    def __init__(
        self, graph: TripleIndex, instances: dict[str, list[str]], findings: FindingLog
    ) -> None:
        self.graph = graph
        self.findings = findings
        self.rule_notes: list[RuleNote] = []
        """The faults that break a rule of their own, since no SHACL shape can find them."""
        self.other_faults: list[RuleNote] = []
        """The rest. A shape finds most of them too, in other words."""
        self.instances = instances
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
        """Add a finding on what is wrong with a resource. `check` reports it too."""
        self.findings.add("graph-fault", message, self.names[subject])
        notes = self.rule_notes if rule else self.other_faults
        notes.append(RuleNote(rule or "graph-fault", subject, message))
