"""`railml2srsm shapes`: prints the SHACL shapes that come with the package."""

import click

from railml2srsm.cli.terminal import print_data


@click.command()
def shapes() -> int:
    """Print the shapes as one Turtle document, for other validators."""
    from railml2srsm.validation.bundle import bundled_shapes_text

    print_data(bundled_shapes_text())
    return 0
