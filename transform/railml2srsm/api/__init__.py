"""The public functions and classes. Users import them from `railml2srsm` itself.

Each function has a module of its name, together with the class that only it returns. The classes
that several share have a module each. They hold the documentation and little else: the work is done
in `pipeline/` and `batch/`. Start at `convert.py`, and go on to `network.py`.

Three public values are defined further down, because the layers that make them cannot import from
here: `findings.Finding`, `query.position.Position` and `comparison.change.Change`. So are the
exceptions, in `errors.py`.

A member whose name begins with `_` is hidden from users. The rest of the package may use it.
"""
