"""A script that runs the fast engine: shapes on standard input, results as JSON on standard output.

The engine gets a process of its own because its threads do not survive a fork: after one check,
every forked worker would hang in the next. It also gives its memory back, and can be interrupted.
"""

import json
import sys

BROKEN = 3


def main(site: str, data: str) -> None:
    """Check the file `data` with the engine installed in the folder `site`."""
    sys.path.append(site)
    import shacl

    try:
        report = shacl.Shapes.from_turtle(sys.stdin.buffer.read().decode()).validate_file(data)
    except ValueError as error:
        print(json.dumps(str(error)))
        sys.exit(BROKEN)
    keys = (
        *("focus_node", "value", "path", "source_shape", "root_shape"),
        *("component", "component_iri", "severity_iri", "messages"),
    )
    print(json.dumps([{key: getattr(result, key) for key in keys} for result in report.results]))


if __name__ == "__main__":
    main(*sys.argv[1:])
