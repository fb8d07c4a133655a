"""The track plan: a railway, or the part of it around a place, drawn as SVG.

Start with `draw_plan` in `renderer.py`, which takes these steps:

1. A viewport (`viewport.py`) says which stretches of track are shown.
2. `projection.py` chooses the scale, and gives each stretch a line in pixels, from coordinates or
   else from `lanes.py`.
3. The tracks are drawn on a canvas (`canvas.py`, `track_canvas.py`). `equipment.py`,
   `finding_marks.py` and `mileposts.py` add the shapes of `symbols.py`, and labels.
4. `sheet.py` adds the legend and makes the SVG document.

Sizes are in pixels unless they say otherwise, and y runs downwards. A *style* is the `class`
attribute of a shape, to which `plan.css` gives its colours.
"""
