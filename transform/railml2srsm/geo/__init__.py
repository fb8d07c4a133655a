"""Coordinate reference systems, axis order, and lengths on the earth."""
