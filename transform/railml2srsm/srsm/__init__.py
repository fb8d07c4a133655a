"""Model to triples to text, and back. The only place that knows the vocabulary."""
