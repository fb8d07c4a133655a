"""From what is stated to what is meant: lengths, positions and exporters' habits."""
