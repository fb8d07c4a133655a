"""From a description to a railway, on networkx: junctions, joining, levels and devices."""
