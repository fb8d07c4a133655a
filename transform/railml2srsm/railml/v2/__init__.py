"""railML 2, whose tracks and connections are turned into railML 3's elements and relations."""
