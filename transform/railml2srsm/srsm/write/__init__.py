"""From a railway to Turtle."""
