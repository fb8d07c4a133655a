"""The track plan."""
