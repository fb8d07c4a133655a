"""The shapes that come with the package."""

from pathlib import Path


def _folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    # A wheel carries the shapes inside the package. In a checkout they are at the top.
    return package / "shapes" if (package / "shapes").is_dir() else package.parents[1] / "shapes"


def bundled_shapes(names: tuple[str, ...] = ()) -> str:
    """Return the shapes of some files, or all, as one document with pure sRSM first."""
    paths = [path for path in _folder().glob("*.ttl") if path.stem != "vocabulary"]
    paths = [path for path in paths if path.stem in names or not names]
    prefixes: dict[str, None] = {}
    bodies = []
    for path in sorted(paths, key=lambda path: (path.name.startswith("rx-"), path.name)):
        lines = path.read_text(encoding="utf-8").splitlines()
        prefixes |= dict.fromkeys(line for line in lines if line.startswith("@prefix"))
        body = "\n".join(line for line in lines if not line.startswith("@prefix"))
        bodies.append(body.replace("\n\n\n", "\n\n"))
    return "\n\n".join(["\n".join(prefixes), *bodies]) + "\n"
