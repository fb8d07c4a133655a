"""railML 3's elements, relations and locations, as they are stated."""
