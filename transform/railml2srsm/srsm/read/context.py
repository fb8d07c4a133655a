"""What the parts of the graph reader share."""

from collections import defaultdict

from railml2srsm.findings import FindingLog
from railml2srsm.srsm.read.inference import RuleNote
from railml2srsm.srsm.read.names import TermNames
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, term

ELEMENT_TYPES = ("topo:LinearElement", "topo:BoundaryElement", "topo:NonlinearElement")


class ReadContext:
    """A completed graph, indexed by class, with the faults met in it."""

    def __init__(self, graph: TripleIndex, findings: FindingLog) -> None:
        self.graph, self.findings = graph, findings
        self.remarks: list[RuleNote] = []
        """The faults that no shape can find."""
        self.instances: dict[str, list[str]] = defaultdict(list)
        for subject, own in graph.facts.items():
            if own and own[0] == TYPE and own.count(TYPE) == 1:
                self.instances[own[1]].append(subject)
            else:
                for kind in graph.all(subject, "rdf:type"):
                    self.instances[kind].append(subject)
        self.names = TermNames(
            graph, self.of_type("netw:TopologyGraph"), self.of_type(*ELEMENT_TYPES)
        )

    def of_type(self, *names: str) -> list[str]:
        """Return the instances of some classes, each once."""
        return list(dict.fromkeys(s for name in names for s in self.instances.get(term(name), ())))

    def fault(self, subject: str, message: str, rule: str | None = None) -> None:
        """Note what is wrong with a resource, and so was not read."""
        self.findings.add("graph-fault", message, self.names[subject])
        if rule:
            self.remarks.append(RuleNote(rule, subject, message))
