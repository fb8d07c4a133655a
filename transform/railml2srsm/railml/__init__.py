"""Bytes to model. The only place that knows lxml, railML's versions and exporters' habits."""
