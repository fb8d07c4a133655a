"""Works out what meets what, and joins the elements so that each runs from junction to junction.

In goes a `Description`: a network as a railML file, a stored graph or a merge has it. Out comes a
`Railway`, from which everything is written, drawn and answered.

Read `layout.py` first, which defines ports, junctions and passages. Then follow one of the two
pipelines, each of which lists its steps: `from_railml.py` makes the description of a railML file,
and `build.py` makes a railway of any description. Last, `review.py` reports what is doubtful in it.
"""
