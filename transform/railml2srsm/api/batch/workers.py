"""Runs jobs side by side, so that one bad file or dead worker does not stop the rest."""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    as_completed,
    wait,
)
from contextlib import suppress
from pathlib import Path

from railml2srsm.api.batch.jobs import Job, Outcome, run_job
from railml2srsm.errors import UsageError
from railml2srsm.io.output import draft_path, remove_scratch
from railml2srsm.io.sources import label_of
from railml2srsm.io.termination import unwind_on_signals

_GRACE_SECONDS = 5
_MOST_WORKERS = 61 if os.name == "nt" else 4096  # Windows cannot wait for more.


def run_all(
    jobs: Sequence[Job], processes: int, executor: Executor | None = None
) -> Iterator[tuple[int, Outcome]]:
    """Yield each job's index and outcome as it ends."""
    if not isinstance(processes, int) or processes < 1:
        raise UsageError(f"jobs must be 1 or more, not {processes!r}")
    waiting = deque(enumerate(jobs))
    if executor:
        yield from _on_executor(waiting, executor)
    elif processes == 1 or len(jobs) == 1:
        yield from ((index, _guarded(job)) for index, job in waiting)
        return
    while waiting:
        suspects: deque[tuple[int, Job]] = deque()
        yield from _in_pool(waiting, processes, suspects)
        # A dead worker takes its whole pool along. Run alone, the culprit shows.
        for suspect in suspects:
            guilty: deque[tuple[int, Job]] = deque()
            yield from _in_pool(deque([suspect]), 1, guilty)
            for index, job in guilty:
                yield index, _failed(job, "its worker process died, perhaps for lack of memory")


def _on_executor(
    waiting: deque[tuple[int, Job]], executor: Executor
) -> Iterator[tuple[int, Outcome]]:
    """Use the caller's executor. If it breaks, what it left undone stays in `waiting`."""
    running = {}
    with suppress(BrokenExecutor):
        while waiting:
            future = executor.submit(_guarded, waiting[0][1])
            running[future] = waiting.popleft()
    for future in as_completed(running):
        index, job = running[future]
        try:
            yield index, future.result()
        except BrokenExecutor:
            _remove_draft(job)
            waiting.append((index, job))
        except Exception as error:
            yield index, _failed(job, f"the executor failed: {error!r}")


def _in_pool(
    waiting: deque[tuple[int, Job]], size: int, broken: deque[tuple[int, Job]]
) -> Iterator[tuple[int, Outcome]]:
    """Work off `waiting` until the pool breaks. The jobs then running go to `broken`."""
    running: dict[Future[Outcome], tuple[int, Job]] = {}
    size = min(size, len(waiting), _MOST_WORKERS)
    pool = ProcessPoolExecutor(size, initializer=_start_worker, initargs=(size,))
    try:
        while running or (waiting and not broken):
            while waiting and not broken and len(running) < size:
                entry = waiting.popleft()
                try:
                    running[pool.submit(_in_worker, entry[1])] = entry
                except BrokenExecutor:
                    broken.append(entry)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                index, job = running.pop(future)
                if future.exception():
                    broken.append((index, job))
                else:
                    yield index, future.result()
    finally:
        if running:  # Interrupted. Before Python 3.14 a pool has no public way to stop its workers.
            processes = list((getattr(pool, "_processes", None) or {}).values())
            for process in processes:
                process.terminate()
            for process in processes:
                process.join(_GRACE_SECONDS)
                process.kill()
        pool.shutdown()
        for _, job in (*running.values(), *broken):
            _remove_draft(job)


def _start_worker(workers: int) -> None:
    """Share the cores, leave Ctrl-C to the parent, and end with it if it is killed."""
    threads = max((os.cpu_count() or 1) // workers, 1)
    os.environ.setdefault("RAYON_NUM_THREADS", str(threads))  # Those of the fast SHACL engine.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    unwind_on_signals()

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os.kill(os.getpid(), signal.SIGTERM)
            time.sleep(_GRACE_SECONDS)
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


def _in_worker(job: Job) -> Outcome:
    try:
        return _guarded(job)
    except SystemExit:  # The job has cleaned up. The pool would hand this worker the next one.
        os._exit(1)


def _guarded(job: Job) -> Outcome:
    try:
        return run_job(job)
    except Exception as error:  # Even a fault of ours must not cost the other files.
        return _failed(job, f"internal error, please report it: {error!r}")


def _failed(job: Job, cause: str) -> Outcome:
    return Outcome(label_of(job.source), error=f"{label_of(job.source)}: {cause}")


def _remove_draft(job: Job) -> None:
    remove_scratch(job.token)
    if isinstance(job.target, Path):
        with suppress(OSError):
            draft_path(job.target, job.token).unlink()
