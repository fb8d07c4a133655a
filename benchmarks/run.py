"""Measure whole processes against release 0.1.0 and a bare parse, and print the tables.

python benchmarks/run.py [FILE] [--rounds N] [--quick] [--old PYTHON]

FILE is the railML file to repeat; by default the Advanced Example in the reference folder, or
else the sample. Needs Linux. 0.1.0 is installed from this repository's history, unless --old names
a Python that has it.
"""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
REFERENCE = Path(os.environ.get("RAILML2SRSM_REFERENCE", HERE.parents[1] / "shared"))
EXAMPLE = REFERENCE / "corpus" / "advanced-example-3.2.xml"
RELEASE = "bde2f9d591eac6845b1867edd1e44da7b09865d5"
TARGET_BYTES, BYTES_PER_STATION = 28.5e6, 33_500

PARSE = "import sys, lxml.etree; lxml.etree.parse(sys.argv[1])"
LOAD = """
import sys, railml2srsm
network = railml2srsm.load(sys.argv[1])
network.route(*sys.argv[2:])
"""
ENDS = """
import sys, railml2srsm
print(*sorted(key for *_, key in railml2srsm.convert(sys.argv[1]).track_graph.edges(keys=True)))
"""
# For each job: the run of 0.1.0 that its time is a ratio to, and the most time and memory.
TARGETS = {
    "convert --no-check": ("old --no-check", 0.85, 0.6),
    "convert": ("old", 0.85, 1),
    "load, route": ("old --no-check", 2, 2),
}

Arguments = list[object]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def resident(pid: int | str) -> int:
    """Return the bytes that a process and all below it hold."""
    with suppress(OSError):
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        lists = Path(f"/proc/{pid}/task").glob("*/children")
        return own + sum(resident(child) for path in lists for child in path.read_text().split())
    return 0


def run(arguments: Arguments) -> Cost:
    start, peak = time.perf_counter(), 0
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(list(map(str, arguments)), **silent) as process:
        while process.poll() is None:
            peak = max(peak, resident(process.pid))
            time.sleep(0.02)
    if process.returncode:
        sys.exit(f"failed: {arguments}")
    return Cost(time.perf_counter() - start, peak / 1e6)


def measure(rounds: int, commands: dict[str, Arguments]) -> dict[str, Cost]:
    """Return each command's best. They take turns, so that a noisy machine slows all alike."""
    costs = zip(*([run(own) for own in commands.values()] for _ in range(rounds)), strict=True)
    return {
        name: Cost(*map(min, zip(*own, strict=True)))
        for name, own in zip(commands, costs, strict=True)
    }


def jobs(source: Path, folder: Path) -> dict[str, Arguments]:
    command, graph = [sys.executable, "-m", "railml2srsm"], folder / "out.ttl"
    names = subprocess.check_output([sys.executable, "-c", ENDS, source], text=True).split()
    return {
        "convert --no-check": [*command, "convert", source, "-q", "-o", graph, "--no-check"],
        "convert": [*command, "convert", source, "-q", "-o", graph],
        "load, route": [sys.executable, "-c", LOAD, graph, names[0], names[-1]],
        "check": [*command, "check", graph, "-q"],
        "compare": [*command, "compare", source, source],
        "diff": [*command, "diff", source, source],
        "merge --no-check": [*command, "merge", source, "-q", "-o", graph, "--no-check"],
    }


def inputs(source: Path, folder: Path, factor: float) -> dict[str, Path]:
    times = round(factor * TARGET_BYTES / source.stat().st_size)
    stations = round(factor * TARGET_BYTES / BYTES_PER_STATION)
    repeated, generated = (folder / f"{name}-{factor}.xml" for name in ("repeated", "generated"))
    run([sys.executable, HERE / "repeat.py", source, times, repeated])
    run([sys.executable, HERE / "generate.py", "country", stations, generated])
    return {f"{source.stem} × {times:,}": repeated, f"{stations:,} stations": generated}


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def against(ratio: float, most: float) -> str:
    return f"{ratio:.2f} ({'met' if ratio <= most else 'MISSED'}: {most})"


def targets(source: Path, folder: Path, old: Path, rounds: int) -> None:
    heading("Input", "Job", "Time", "to 0.1.0", "to the parse", "Memory", "to the parse")
    for name, path in inputs(source, folder, 1).items():
        before: Arguments = [old, "-m", "railml2srsm", "convert", path, "-qo", folder / "old.ttl"]
        commands = {job: own for job, own in jobs(path, folder).items() if job in TARGETS}
        commands |= {"old": before, "old --no-check": [*before, "--no-check"]}
        costs = measure(rounds, commands | {"parse": [sys.executable, "-c", PARSE, path]})
        parse = costs["parse"]
        row(name, "bare parse", f"{parse.seconds:.1f} s", "", "", f"{parse.megabytes:.0f} MB", "")
        for job, (base, most_time, most_memory) in TARGETS.items():
            seconds, megabytes = costs[job]
            row(
                *(name, job, f"{seconds:.1f} s", against(seconds / costs[base].seconds, most_time)),
                *(f"{seconds / parse.seconds:.1f}", f"{megabytes:.0f} MB"),
                against(megabytes / parse.megabytes, most_memory),
            )


def growth(source: Path, folder: Path, factor: float) -> None:
    small, large = (list(inputs(source, folder, own).items())[1] for own in (factor / 10, factor))
    heading(f"From {small[0]} to {large[0]}", "Time", "Growth", "Memory", "Growth")
    before, after = (measure(1, jobs(path, folder)) for _, path in (small, large))
    for job, (seconds, megabytes) in after.items():
        row(
            *(job, f"{seconds:.1f} s", f"{seconds / before[job].seconds:.1f} ×"),
            *(f"{megabytes:,.0f} MB", f"{megabytes / before[job].megabytes:.1f} ×"),
        )


def released(folder: Path) -> Path:
    run([sys.executable, "-m", "venv", folder / "old"])
    run([folder / "old/bin/pip", "install", "-q", f"git+{HERE.parent.as_uri()}@{RELEASE}"])
    return folder / "old/bin/python"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    default = EXAMPLE if EXAMPLE.exists() else HERE.parent / "data" / "sample.xml"
    parser.add_argument("file", nargs="?", type=Path, default=default)
    parser.add_argument("--rounds", type=int, default=6)
    parser.add_argument("--quick", action="store_true", help="grow to 29 MB, and not to 300 MB")
    parser.add_argument("--old", type=Path, help="a Python that has 0.1.0")
    options = parser.parse_args()
    print(platform.machine(), f"with {os.cpu_count()} cores, Python", platform.python_version())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        targets(options.file, folder, options.old or released(folder), options.rounds)
        growth(options.file, folder, 1 if options.quick else 10)


if __name__ == "__main__":
    main()
