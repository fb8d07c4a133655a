"""Graph to report. The only place that knows a SHACL engine."""
