"""Runs work on an executor of the caller's, with the result that it would have had here.

1. A worker may work in another folder. So each path in a task must be anchored (`io/paths.py`).
2. Dask takes two calls with equal arguments for one, and gives the second the result of the first.
   A file may have changed in between, so each call gets an argument that no other has.
3. An error comes back pickled, so it must not have a cause that cannot be pickled.
4. Whatever goes wrong, it shows when the task's result is asked for, and never before.
"""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import TypeVar
from uuid import uuid4

from railml2srsm.errors import picklable_errors

_Result = TypeVar("_Result")


def submit(executor: Executor, task: Callable[[], _Result]) -> Future[_Result]:
    """Start a task. If the executor is broken or shut down, the future has that failure."""
    try:
        return executor.submit(_run_task, task, uuid4().hex)
    except Exception as error:  # Each kind of executor has exceptions of its own.
        refused: Future[_Result] = Future()
        refused.set_exception(error)
        return refused


def executor_failure(error: Exception) -> str:
    """Return the cause to tell the user when the executor has failed, and not the task."""
    return f"the executor failed: {error!r}"


def _run_task(task: Callable[[], _Result], _unique: str) -> _Result:
    with picklable_errors():
        return task()
