"""What the sources state of the junctions at which they were cut apart.

`linked_connections.py` reads that from railML 2, and `linked_relations.py` from railML 3.
`junction_cuts.py` applies it.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from railml2srsm.model.elements import Device, Relation
from railml2srsm.topology.junctions import RelationPorts
from railml2srsm.topology.layout import Port, PortPair


class SettledFinding(NamedTuple):
    """A finding of a source that is no longer true in the merged network."""

    code: str
    name: str
    """The object that it is about."""
    missing: str = ""
    """If it is about one of the object's references: what that refers to."""


@dataclass
class JunctionLinks:
    """What is to be added to a railway that has ports at all the places concerned."""

    meeting: list[PortPair] = field(default_factory=list)
    passages: dict[PortPair, bool] = field(default_factory=dict)
    """Whether a train that leaves by the first port can enter by the second, if that is known."""
    devices: list[Device] = field(default_factory=list)
    """The switches and crossings that have got a branch, each with all its branches."""
    branch_ports: RelationPorts = field(default_factory=dict)
    """The ports of those branches."""
    partners: dict[str, str] = field(default_factory=dict)
    """For each railML 2 connection that led out of its file: the connection that it meant."""
    holder_ports: dict[str, Port] = field(default_factory=dict)
    """The port on which each railML 2 track end, switch and crossing stands."""
    relations: list[Relation] = field(default_factory=list)
    """The railML 3 relations that led out of their file."""
    settled: list[SettledFinding] = field(default_factory=list)
