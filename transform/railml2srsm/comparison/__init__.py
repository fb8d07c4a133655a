"""Compares two railways, whatever their ids, their cuts and the directions of their elements.

- For `compare`, two layouts go in. `matching` returns which port is which if they are the same,
  and `layout_differences` says in sentences where they are not.
- For `diff`, an old and a new state of a railway go in, and a list of `Change`s comes out. Start
  with `all_changes`, which names the steps and their packages.
"""
