"""Says what differs between the tracks and the objects that have been paired.

- `track_changes` and `passage_changes` compare the tracks, and how trains get from one to the next.
- `object_changes` compares two objects: their places by `moves` and `directed_values`, and what
  they state by `statement_edits` and `edits`.
- `description_changes` compares railML 2's tracks and railML 3's elements.
- `mileage_changes` and `coordinate_changes` run only if the user asks for them.
- `headings` and `extents` have words for a direction and a stretch.
- `change_log` collects what they all find.
"""
