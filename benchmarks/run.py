"""Measure whole processes against a bare parse of the same file, and print the tables.

python benchmarks/run.py [FILE] [--quick]

FILE is the railML file to repeat; by default the Advanced Example in the reference folder, or
else the sample. Needs a POSIX system. Without --quick it takes 11 GB of memory and 20 minutes.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

HERE = Path(__file__).parent
REFERENCE = Path(os.environ.get("RAILML2SRSM_REFERENCE", HERE.parents[1] / "shared"))
EXAMPLE = REFERENCE / "corpus" / "advanced-example-3.2.xml"
TARGET_BYTES = 28.5e6
BYTES_PER_STATION = 33_500

PARSE = "import sys, lxml.etree; lxml.etree.parse(sys.argv[1])"
IMPORTS = "import rdflib, networkx, lxml.etree"
USUAL_WAY = """
import sys, railml2srsm, pyshacl, rdflib
from railml2srsm.validation.bundle import bundled_shapes
graph = railml2srsm.convert(sys.argv[1]).graph
graph.serialize(sys.argv[2], "turtle")
pyshacl.validate(graph, shacl_graph=rdflib.Graph().parse(data=bundled_shapes()))
"""

Arguments = list[object]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def run(arguments: Arguments) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status):
        sys.exit(f"failed: {arguments}")
    unit = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return Cost(time.perf_counter() - start, usage.ru_maxrss / unit)


def measure(rounds: int, *commands: Arguments) -> list[Cost]:
    """Return each command's median. They take turns, so that a noisy machine slows all alike."""
    costs = [[run(command) for command in commands] for _ in range(rounds)]
    return [Cost(*map(median, zip(*own, strict=True))) for own in zip(*costs, strict=True)]


def convert(source: Path, folder: Path, *flags: object) -> Arguments:
    target = folder / ("out" if source.is_dir() else "out.ttl")
    return ["-m", "railml2srsm", "convert", source, "-q", "-o", target, *flags]


def make(script: str, *arguments: object) -> Path:
    """Make an input in a process of its own: a child's peak memory starts at its parent's."""
    run([HERE / script, *arguments])
    return Path(str(arguments[-1]))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def against(cost: Cost, base: Cost) -> tuple[str, str]:
    return (
        f"{cost.seconds:.1f} s, {cost.seconds / base.seconds:.1f} ×",
        f"{cost.megabytes:,.0f} MB, {cost.megabytes / base.megabytes:.2f} ×",
    )


def scale(name: str, path: Path, folder: Path, rounds: int) -> list[Cost]:
    commands = convert(path, folder, "--no-check"), convert(path, folder)
    parse, *costs = measure(rounds, ["-c", PARSE, path], *commands)
    size = f"{path.stat().st_size / 1e6:.0f} MB"
    bare = f"{parse.seconds:.2f} s, {parse.megabytes:,.0f} MB"
    row(name, size, bare, *(cell for cost in costs for cell in against(cost, parse)))
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    default = EXAMPLE if EXAMPLE.exists() else HERE.parent / "data" / "sample.xml"
    parser.add_argument("file", nargs="?", type=Path, default=default)
    parser.add_argument("--quick", action="store_true", help="leave out the tenfold inputs")
    options = parser.parse_args()
    print(platform.machine(), f"with {os.cpu_count()} cores, Python", platform.python_version())
    with tempfile.TemporaryDirectory() as name:
        large_inputs(options.file, Path(name), (1,) if options.quick else (1, 10))
        small_inputs(options.file, Path(name))


def large_inputs(source: Path, folder: Path, factors: tuple[int, ...]) -> None:
    times, stations = (
        round(TARGET_BYTES / source.stat().st_size),
        round(TARGET_BYTES / BYTES_PER_STATION),
    )
    path = folder / "in.xml"
    heading(
        "Input", "Size", "Bare parse", "`--no-check`: time", "memory", "With check: time", "memory"
    )
    repeated = [
        scale(
            f"{source.stem} × {times * n:,}",
            make("repeat.py", source, times * n, path),
            folder,
            5 if n == 1 else 1,
        )
        for n in factors
    ]
    generated = [
        scale(
            f"{stations * n:,} stations",
            make("generate.py", "country", stations * n, path),
            folder,
            5 if n == 1 else 1,
        )
        for n in factors
    ]
    for shape, size, words in (
        ("chain", 100_000, "a chain of {:,} parts"),
        ("pieces", 20_000, "a location of {:,} shuffled pieces"),
        ("yard", 500, "a yard with {:,} ports"),
    ):
        scale(words.format(size), make("generate.py", shape, size, path), folder, 1)
    if len(factors) > 1:
        heading("Ten times the input", "`--no-check`: time", "memory", "With check: time", "memory")
        for name, (small, large) in (("repeated", repeated), ("generated", generated)):
            pairs = zip(large, small, strict=True)
            row(name, *(f"{a / b:.1f} ×" for pair in pairs for a, b in zip(*pair, strict=True)))


def small_inputs(source: Path, folder: Path) -> None:
    def compare(what: str, other: str, rounds: int, *commands: Arguments) -> None:
        ours, theirs = (cost.seconds for cost in measure(rounds, *commands))
        row(what, f"{ours:.2f} s", other, f"{theirs:.2f} s", f"{ours / theirs:.2f} ×")

    heading("Run", "Time", "Against", "Time", "Ratio")
    checked = convert(source, folder)
    compare(f"{source.stem}, with check", f"`{IMPORTS}`", 9, checked, ["-c", IMPORTS])
    usual = ["-c", USUAL_WAY, source, folder / "out.ttl"]
    compare("the same through rdflib and pySHACL", "ours", 3, usual, checked)
    batch = folder / "batch"
    batch.mkdir()
    make("generate.py", "country", 100, batch / "0.xml")
    for number in range(1, 16):
        shutil.copy(batch / "0.xml", batch / f"{number}.xml")
    for words, flags in (("with check", []), ("`--no-check`", ["--no-check"])):
        one, two = (convert(batch, folder, *flags, "--jobs", jobs) for jobs in (1, 2))
        compare(f"16 files of 100 stations, {words}, one job", "two jobs", 3, one, two)
    network = make("generate.py", "country", 2000, folder / "in.xml")
    comparing = ["-m", "railml2srsm", "compare", network, network]
    compare(
        "`compare`, 10,000 joined elements",
        "`convert --no-check`",
        1,
        comparing,
        convert(network, folder, "--no-check"),
    )


if __name__ == "__main__":
    main()
