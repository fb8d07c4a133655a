"""railML to a description. The only place that knows its versions and exporters' habits."""
