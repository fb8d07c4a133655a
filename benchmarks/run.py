"""Measure whole processes against release 0.2.0 and a bare parse, and print the tables.

python benchmarks/run.py [FILE] [--rounds N] [--megabytes N] [--job NAME]... [--quick] [--awkward]
                         [--old PYTHON]

FILE is the railML file to repeat; by default the Advanced Example in the reference folder, or
else the sample. Needs Linux. 0.2.0 is installed from this repository's history, unless --old names
a Python that has it.
"""

import argparse
import compileall
import math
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
PYTHON = Path(sys.executable)
REFERENCE = Path(os.environ.get("RAILML2SRSM_REFERENCE", HERE.parents[1] / "shared"))
EXAMPLE = REFERENCE / "corpus" / "advanced-example-3.2.xml"
RELEASE = "14a4c92e6a8414260aba94fb4ef0a0153e9a7689"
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
USER_SHAPES = {"check, one step": "one-step.ttl", "check, with joins": "joins.ttl"}
"""Jobs that check with a SPARQL shape of the user's. The release would take many minutes."""
# The most time that a job may take, as a ratio to what the release takes.
TARGETS = {"convert --no-check": 1.0, "convert": 1.0, "load, route": 0.7, "check": 0.5}
MEMORY_TARGET = 1.0
USER_SHAPES_TARGET = 1.5
"""The most time that a check with such a shape may take, as a ratio to the plain check."""
DEFAULT_JOBS = [*TARGETS, *USER_SHAPES]

Arguments = list[object]


class AwkwardJob(NamedTuple):
    """A command on generated files of a shape that defeats naive algorithms."""

    shapes: list[str]
    size: int
    command: list[str]
    output: str = "awkward.ttl"


AWKWARD_JOBS = {
    "merge --within, with all ends in reach": AwkwardJob(
        ["west-ends", "east-ends"], 1000, ["merge", "-q", "--no-check", "--within", "100000"]
    ),
    "merge, with all ends at one border": AwkwardJob(
        ["west-border", "east-border"], 1000, ["merge", "-q", "--no-check"]
    ),
    "diff, with all objects at one spot": AwkwardJob(
        ["old-crowd", "new-crowd"], 4000, ["diff"], "awkward.json"
    ),
}
AWKWARD_FACTOR = 4


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def resident(pid: int | str) -> int:
    """Return the bytes that a process and all below it hold."""
    with suppress(OSError):
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        total = pages * os.sysconf("SC_PAGE_SIZE")
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            total += sum(resident(child) for child in children.read_text().split())
        return total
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
    best = dict.fromkeys(commands, Cost(math.inf, math.inf))
    for _ in range(rounds):
        for name, command in commands.items():
            seconds, megabytes = run(command)
            best[name] = Cost(
                min(seconds, best[name].seconds), min(megabytes, best[name].megabytes)
            )
    return best


def jobs(python: Path, source: Path, folder: Path) -> dict[str, Arguments]:
    """Return the commands, and write the graphs that some of them read."""
    command, out = [python, "-m", "railml2srsm"], folder / "out.ttl"
    graph, unjoined = folder / "graph.ttl", folder / "unjoined.ttl"
    folder.mkdir(exist_ok=True)
    run([*command, "convert", source, "-qo", graph, "--no-check"])
    run([*command, "convert", source, "-qo", unjoined, "--no-check", "--join", "none"])
    names = subprocess.check_output([python, "-c", ENDS, source], text=True).split()
    return {
        "convert --no-check": [*command, "convert", source, "-qo", out, "--no-check"],
        "convert": [*command, "convert", source, "-qo", out],
        "load, route": [python, "-c", LOAD, graph, names[0], names[-1]],
        "join a graph": [*command, "convert", unjoined, "-qo", out, "--no-check"],
        "check": [*command, "check", graph, "-q"],
        **{
            job: [*command, "check", graph, "-q", "--shapes", HERE / "shapes" / file]
            for job, file in USER_SHAPES.items()
        },
        "compare": [*command, "compare", source, source],
        "diff": [*command, "diff", source, source],
        "merge --no-check": [*command, "merge", source, "-qo", out, "--no-check"],
    }


def inputs(source: Path, folder: Path, factor: float) -> dict[str, Path]:
    """Write a repeated and a generated file, each `factor` times the target size."""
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


def against(ratio: float, most: float | None) -> str:
    if most is None:
        return f"{ratio:.2f}"
    return f"{ratio:.2f} ({'met' if ratio <= most else 'MISSED'}: {most})"


def targets(
    source: Path, folder: Path, old: Path, chosen: list[str], rounds: int, factor: float
) -> None:
    """Print the cost of each chosen job, beside that of the release and of a bare parse."""
    heading("Input", "Job", "Time", "to 0.2.0", "to the parse", "Memory", "to 0.2.0")
    for name, path in inputs(source, folder, factor).items():
        ours, released = jobs(PYTHON, path, folder / "ours"), jobs(old, path, folder / "released")
        commands = {"parse": [PYTHON, "-c", PARSE, path]}
        for job in chosen:
            commands[job] = ours[job]
            if job in USER_SHAPES:
                commands["check"] = ours["check"]
            else:
                commands[f"released {job}"] = released[job]
        costs = measure(rounds, commands)
        parse = costs["parse"]
        row(name, "bare parse", f"{parse.seconds:.1f} s", "", "", f"{parse.megabytes:.0f} MB", "")
        for job in chosen:
            now = costs[job]
            if job in USER_SHAPES:
                ratio = now.seconds / costs["check"].seconds
                time_ratio, memory_ratio = f"{against(ratio, USER_SHAPES_TARGET)} to check", ""
            else:
                before = costs[f"released {job}"]
                time_ratio = against(now.seconds / before.seconds, TARGETS.get(job))
                most_memory = MEMORY_TARGET if job in TARGETS else None
                memory_ratio = against(now.megabytes / before.megabytes, most_memory)
            in_parses = f"{now.seconds / parse.seconds:.1f}"
            seconds, megabytes = f"{now.seconds:.1f} s", f"{now.megabytes:,.0f} MB"
            row(name, job, seconds, time_ratio, in_parses, megabytes, memory_ratio)


def growth(source: Path, folder: Path, factor: float) -> None:
    """Print how each job grows with a generated network that is ten times as large."""
    _, (small_name, small) = inputs(source, folder, factor / 10).items()
    _, (large_name, large) = inputs(source, folder, factor).items()
    heading(f"From {small_name} to {large_name}", "Time", "Growth", "Memory", "Growth")
    before = measure(1, jobs(PYTHON, small, folder))
    after = measure(1, jobs(PYTHON, large, folder))
    for job, (seconds, megabytes) in after.items():
        row(
            *(job, f"{seconds:.1f} s", f"{seconds / before[job].seconds:.1f} ×"),
            *(f"{megabytes:,.0f} MB", f"{megabytes / before[job].megabytes:.1f} ×"),
        )


def awkward_growth(folder: Path, rounds: int) -> None:
    """Print how each job on an awkward shape grows with its input."""
    heading("Job", "Size", "Time", f"At {AWKWARD_FACTOR} times the size", "Growth")
    for name, job in AWKWARD_JOBS.items():
        commands = {}
        for label, size in (("small", job.size), ("large", AWKWARD_FACTOR * job.size)):
            files = [folder / f"{shape}-{size}.xml" for shape in job.shapes]
            for shape, file in zip(job.shapes, files, strict=True):
                run([sys.executable, HERE / "generate.py", shape, size, file])
            output = folder / job.output
            commands[label] = [PYTHON, "-m", "railml2srsm", *job.command, *files, "-o", output]
        small, large = (cost.seconds for cost in measure(rounds, commands).values())
        row(name, f"{job.size:,}", f"{small:.1f} s", f"{large:.1f} s", f"{large / small:.1f} ×")


def install_release(folder: Path) -> Path:
    run([sys.executable, "-m", "venv", folder / "old"])
    run([folder / "old/bin/pip", "install", "-q", f"git+{HERE.parent.as_uri()}@{RELEASE}"])
    return folder / "old/bin/python"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    default = EXAMPLE if EXAMPLE.exists() else HERE.parent / "data" / "sample.xml"
    parser.add_argument("file", nargs="?", type=Path, default=default)
    parser.add_argument("--rounds", type=int, default=6)
    parser.add_argument("--megabytes", type=float, default=TARGET_BYTES / 1e6, help="of each input")
    parser.add_argument("--job", action="append", help="compare only this job with 0.2.0")
    parser.add_argument("--quick", action="store_true", help="grow to 29 MB, and not to 300 MB")
    parser.add_argument("--awkward", action="store_true", help="measure only the awkward shapes")
    parser.add_argument("--old", type=Path, help="a Python that has 0.2.0")
    options = parser.parse_args()
    # pip compiles the release as it installs it. The checkout must not be compiled on each start.
    compileall.compile_dir(HERE.parent / "transform", quiet=1)
    print(platform.machine(), f"with {os.cpu_count()} cores, Python", platform.python_version())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if options.awkward:
            awkward_growth(folder, options.rounds)
            return
        factor = options.megabytes * 1e6 / TARGET_BYTES
        old = options.old or install_release(folder)
        targets(options.file, folder, old, options.job or DEFAULT_JOBS, options.rounds, factor)
        if not options.job:
            growth(options.file, folder, 1 if options.quick else 10)
            awkward_growth(folder, options.rounds)


if __name__ == "__main__":
    main()
