"""Runs jobs side by side, so that one bad file or dead worker does not stop the rest.

A worker that dies, as for lack of memory, takes its whole pool along, and the pool cannot tell
which job was to blame. So each job that was running is tried again in a pool of its own. One that
dies there too has failed, and a new pool goes on with the rest.
"""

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
    wait,
)
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from railml2srsm.batch.job import Job, JobResult
from railml2srsm.batch.runner import run_job
from railml2srsm.errors import UsageError
from railml2srsm.io.output import remove_scratch, temp_file_path
from railml2srsm.io.termination import unwind_on_signals
from railml2srsm.pipeline.executors import executor_failure, submit

_GRACE_SECONDS = 5
"""How long a worker that is told to end may take to remove its temp files, before it is killed."""
_MOST_WORKERS = 61 if os.name == "nt" else 4096  # Windows cannot wait for more.


class _NumberedJob(NamedTuple):
    number: int
    job: Job


def run_jobs(
    jobs: Sequence[Job], processes: int, executor: Executor | None = None
) -> Iterator[tuple[int, JobResult]]:
    """Yield the index and the result of each job, in any order."""
    if not isinstance(processes, int) or processes < 1:
        raise UsageError(f"jobs must be 1 or more, not {processes!r}")
    waiting = deque(_NumberedJob(number, job) for number, job in enumerate(jobs))
    if executor:
        # If the executor breaks, the loop below runs what it has left.
        yield from _run_on_executor(waiting, executor)
    elif processes == 1 or len(jobs) == 1:
        for number, job in waiting:
            yield number, _run_guarded(job)
        return
    while waiting:
        suspects: list[_NumberedJob] = []
        yield from _run_in_pool(waiting, processes, suspects)
        for suspect in suspects:
            yield from _run_alone(suspect)


def _run_alone(suspect: _NumberedJob) -> Iterator[tuple[int, JobResult]]:
    lost: list[_NumberedJob] = []
    yield from _run_in_pool(deque([suspect]), 1, lost)
    for number, job in lost:
        yield number, job.failure("its worker process died, perhaps for lack of memory")


def _run_on_executor(
    waiting: deque[_NumberedJob], executor: Executor
) -> Iterator[tuple[int, JobResult]]:
    """Use the caller's executor. If it breaks, what it left undone stays in `waiting`."""
    running = []
    while waiting:
        number, job = waiting.popleft()
        job = job.with_anchored_paths()
        running.append((number, job, submit(executor, partial(_run_afresh, job))))
    for number, job, future in running:
        try:
            yield number, future.result()
        except BrokenExecutor:
            _remove_leftovers(job)
            waiting.append(_NumberedJob(number, job))
        except Exception as error:
            _remove_leftovers(job)
            yield number, job.failure(executor_failure(error))


def _run_afresh(job: Job) -> JobResult:
    """Dask starts a job again if its worker dies, and the first temp file would be in the way."""
    _remove_leftovers(job)
    return _run_guarded(job)


def _run_in_pool(
    waiting: deque[_NumberedJob], size: int, lost: list[_NumberedJob]
) -> Iterator[tuple[int, JobResult]]:
    """Work off `waiting` until the pool breaks. The jobs that were running then go to `lost`."""
    running: dict[Future[JobResult], _NumberedJob] = {}
    size = min(size, len(waiting), _MOST_WORKERS)
    pool = ProcessPoolExecutor(size, initializer=_start_worker, initargs=(size,))
    try:
        while running or (waiting and not lost):
            # No more are handed over than can run, so that a broken pool has few suspects.
            while waiting and not lost and len(running) < size:
                entry = waiting.popleft()
                try:
                    running[pool.submit(_run_in_worker, entry.job)] = entry
                except BrokenExecutor:
                    lost.append(entry)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                entry = running.pop(future)
                if future.exception():
                    lost.append(entry)
                else:
                    yield entry.number, future.result()
    finally:
        if running:  # We were interrupted.
            _stop_workers(pool)
        pool.shutdown()
        for entry in (*running.values(), *lost):
            _remove_leftovers(entry.job)


def _stop_workers(pool: ProcessPoolExecutor) -> None:
    """Before Python 3.14, a pool has no public way to do this."""
    processes = list((getattr(pool, "_processes", None) or {}).values())
    for process in processes:
        process.terminate()
    for process in processes:
        process.join(_GRACE_SECONDS)
        process.kill()


def _start_worker(workers: int) -> None:
    """Share the cores, leave Ctrl-C to the parent, and end with the parent if that is killed."""
    threads = max((os.cpu_count() or 1) // workers, 1)
    os.environ.setdefault("RAYON_NUM_THREADS", str(threads))  # Those of the fast SHACL engine.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    unwind_on_signals()
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(_GRACE_SECONDS)
        os._exit(1)


def _run_in_worker(job: Job) -> JobResult:
    try:
        return _run_guarded(job)
    except SystemExit:  # The job has cleaned up. The pool would hand this worker the next one.
        os._exit(1)


def _run_guarded(job: Job) -> JobResult:
    try:
        return run_job(job)
    except Exception as error:  # Even a fault of ours must not cost the other files.
        return job.failure(f"internal error, please report it: {error!r}")


def _remove_leftovers(job: Job) -> None:
    """Remove the scratch folder and the temp file of a job whose worker could not."""
    remove_scratch(job.token)
    if job.target_path:
        with suppress(OSError):
            temp_file_path(job.target_path, job.token).unlink()
