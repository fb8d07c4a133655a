"""From any sRSM graph to a railway."""
