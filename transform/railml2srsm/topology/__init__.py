"""Model to model, on networkx: junctions, joining, locations, levels, routes, comparison."""
