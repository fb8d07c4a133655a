"""Says what differs between the tracks and objects that have been paired."""
