"""Reads the text of the shapes that come with the package."""

from pathlib import Path


def bundled_shapes_text(file_stems: tuple[str, ...] = ()) -> str:
    """Return the shapes of some files, or of all, as one Turtle document.

    The prefixes of all files stand once at the top. The files for pure sRSM come before those that
    use our own terms, whose names begin with `rx-`.
    """
    paths = [path for path in _shapes_folder().glob("*.ttl") if path.stem != "vocabulary"]
    if file_stems:
        paths = [path for path in paths if path.stem in file_stems]
    prefix_lines: list[str] = []
    bodies = []
    for path in sorted(paths, key=lambda path: (path.name.startswith("rx-"), path.name)):
        lines = path.read_text(encoding="utf-8").splitlines()
        prefix_lines += (line for line in lines if line.startswith("@prefix"))
        body = "\n".join(line for line in lines if not line.startswith("@prefix"))
        bodies.append(body.replace("\n\n\n", "\n\n"))  # Close the gap that the prefixes leave.
    prefixes = "\n".join(dict.fromkeys(prefix_lines))
    return "\n\n".join([prefixes, *bodies]) + "\n"


def _shapes_folder() -> Path:
    """A wheel carries the shapes inside the package. In a checkout, they are at the top."""
    package = Path(__file__).resolve().parents[1]
    return package / "shapes" if (package / "shapes").is_dir() else package.parents[1] / "shapes"
