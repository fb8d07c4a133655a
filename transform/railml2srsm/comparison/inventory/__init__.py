"""Lists what one state of a railway has, in the form in which `diff` compares it."""
