"""Streams the XML, and reads what all versions of railML share."""
