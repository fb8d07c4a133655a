"""Bytes: archives, encodings, limits, strict values and safe writing."""
