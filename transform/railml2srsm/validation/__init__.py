"""Checks an sRSM graph against SHACL shapes, and against the rules that SHACL cannot express.

A stored graph, or a conversion that is being written, goes in. A `Verdict` comes out, with a
finding for each result. This is the only package that knows a SHACL engine.

Start with `checker.py`, which checks any graph. `streaming.py` is the quicker way for our own
output. The shapes themselves are Turtle files in `shapes/`, and `docs/checking.md` lists the rules.
A user's shapes are prepared by `user_shapes.py`, and run by `user_check.py`.

A term is a node or a literal as N-Triples writes it: `<iri>`, `_:blank` or `"text"`. The focus node
of a result is the node that breaks the rule.
"""
